#pragma once

#include "ranks/poll.hpp"
#include "ranks/site.hpp"

namespace tidewarp::detail {

/// A rank's first worker, which also tends the gateway, so that only the calling thread uses MPI.
///
/// It stretches each round over the ranks. When the rank's workers have all reported, it sends
/// what they had sent and votes with their sum; when the poll closes, it opens the next round. So a
/// message that was sent before one report is in its worker's inbox before the next round opens
/// there, which is all that GVT's proof, and a window, ask.
class Porter final : public Stepper {
 public:
  Porter(Team& team, Site& site, Wire& wire, RankCrew& crew, Gateway& gateway, Poll& poll);

  Step step() override;
  Step communicate() override;
  void set_pace(const Pace& pace) override;
  /// No bell rings for another rank's news, so it never waits for one.
  [[nodiscard]] bool owes_report() const override { return true; }

 private:
  bool tend_arrivals();
  bool tend_departures();
  void open_next_round();

  Team& team_;
  Site& site_;
  Wire& wire_;
  RankCrew& crew_;
  std::vector<Time>& latest_;
  Stepper& worker_;
  Gateway& gateway_;
  Poll& poll_;
  Ballot ballot_;
  bool is_congested_ = false;
  bool had_news_ = false;
  std::uint64_t idle_looks_ = 0;
};

}  // namespace tidewarp::detail
