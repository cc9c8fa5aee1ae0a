#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "tidewarp/detail/mpi_wire.hpp"
#include "tools/app/io/ranks.hpp"

namespace tidewarp::program {
namespace {

/// MPI's default handler ends the job on any error, so no result needs checking.
class MpiRanks final : public JobRanks {
 public:
  MpiRanks() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  ~MpiRanks() override {
    wire_.reset();
    MPI_Finalize();
  }

  detail::Wire& wire() override { return wire_ ? *wire_ : wire_.emplace(MPI_COMM_WORLD); }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  [[nodiscard]] std::string library() const override {
    std::string text(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
    int length = 0;
    MPI_Get_library_version(text.data(), &length);
    return text.substr(0, text.find_first_of(std::string_view(",\n\0", 3)));
  }

  void send(int to, const std::string& text) override {
    MPI_Send(text.data(), static_cast<int>(text.size()), MPI_CHAR, to, 0, MPI_COMM_WORLD);
  }

  Message receive() override {
    using std::chrono::microseconds;
    MPI_Status status;
    for (microseconds pause(50);; pause = std::min(2 * pause, microseconds(2000))) {
      int arrived = 0;
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
      if (arrived != 0) break;
      std::this_thread::sleep_for(pause);
    }
    int length = 0;
    MPI_Get_count(&status, MPI_CHAR, &length);
    Message message{status.MPI_SOURCE, std::string(static_cast<std::size_t>(length), '\0')};
    MPI_Recv(message.text.data(), length, MPI_CHAR, message.from, 0, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    return message;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
  std::optional<detail::MpiWire> wire_;
};

JobRanks* start(int level) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, level, &provided);
  if (provided >= level) return new MpiRanks;
  MPI_Finalize();
  return nullptr;
}

}  // namespace
}  // namespace tidewarp::program

tidewarp::program::SweepRanks* tidewarp_join_ranks() {
  return tidewarp::program::start(MPI_THREAD_SERIALIZED);
}

tidewarp::program::JobRanks* tidewarp_join_job() {
  return tidewarp::program::start(MPI_THREAD_FUNNELED);
}
