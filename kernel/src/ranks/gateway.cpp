#include "ranks/gateway.hpp"

#include <stdexcept>

#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

/// A step's messages to one rank go in one send, unless they are more than this.
constexpr std::size_t largest_batch = 60'000;

}  // namespace

Gateway::Gateway(Team& team, Seat& seat, const Quay& quay, Wire& wire, const Layout& layout)
    : team_(team),
      quay_(quay),
      wire_(wire),
      layout_(layout),
      seat_(seat),
      inbox_(quay.post.open(quay.roster.workers(), seat_)),
      outbox_(team.platform, seat_, quay.roster, quay.post, quay.roster.workers()),
      batches_(wire.ranks),
      sent_(wire.ranks),
      received_(wire.ranks) {}

void Gateway::use(Glossary& glossary) {
  saver_.emplace(&glossary);
  loader_.emplace(&glossary);
}

void Gateway::begin_round(const RankCrew::Round& round) {
  round_ = round;
  outbox_.begin_accounting(round.number, round.lane);
  for (const std::string& batch : std::exchange(early_, {})) unpack(batch);
  outbox_.flush();
}

bool Gateway::send() {
  bool any = false;
  Inbox::Unpacked room;
  for (auto taken = inbox_.take(round_.lane, room); !taken.empty();
       taken = inbox_.take(round_.lane, room)) {
    any = true;
    for (Event* event : taken) {
      if (failure_.empty()) pack(*event);
      if (event->handler != nullptr) destroy_message(*event);
      seat_.paths.release(event->stamp.prefix);
      seat_.executor.recycle(event);
    }
  }
  for (const unsigned to : addressed_) flush(to, batches_[to]);
  addressed_.clear();
  return any;
}

void Gateway::pack(const Event& event) {
  const unsigned to = layout_.rank_of(event.target);
  std::string& batch = batches_[to];
  if (batch.empty()) {
    label(batch, Cargo::events, round_.number);
    addressed_.push_back(to);
  }
  batch.swap(saver_->text());
  try {
    saver_->event(event, true);
  } catch (const SnapshotError& error) {
    failure_ = team_.setting.lps.describe(event.stamp.key.sender()) + ": " + error.what();
  }
  batch.swap(saver_->text());
  if (batch.size() > largest_batch) flush(to, batch);
  if (team_.setting.options.diagnose) {
    const Table<WorkerId>& homes = layout_.homes();
    ++traffic_[{homes[index(event.stamp.key.sender())], homes[index(event.target)]}];
  }
}

void Gateway::label(std::string& batch, Cargo cargo, std::uint64_t round) {
  batch.swap(saver_->text());
  (*saver_)(cargo, round);
  batch.swap(saver_->text());
}

void Gateway::flush(unsigned to, std::string& batch) {
  if (!failure_.empty()) batch.clear();
  if (batch.empty()) return;
  wire_.send(to, batch);
  ++sent_[to];
}

void Gateway::send_output(std::uint64_t round) {
  // What only traces hear goes to the first rank alone.
  std::string for_first;
  std::string for_all;
  const auto add = [&](std::string& batch) {
    if (batch.empty()) label(batch, Cargo::records, round);
    batch += saver_->text();
  };
  quay_.exchange.for_each(round, [&](const StampedOutput& output) {
    const bool is_for_all = team_.setting.supervisor.is_heard_by_all(*output.emitted.type);
    if (!failure_.empty() || (wire_.rank == 0 && !is_for_all)) return;
    try {
      (*saver_)(output.stamp, output.lp);
      saver_->record(output.emitted);
      add(for_first);
      if (is_for_all) add(for_all);
    } catch (const SnapshotError& error) {
      failure_ = team_.setting.lps.describe(output.lp) + ": " + error.what();
    }
    saver_->text().clear();
  });
  if (wire_.rank != 0) flush(0, for_first);
  for (unsigned to = 1; to < wire_.ranks && !for_all.empty(); ++to) {
    if (std::string copy = for_all; to != wire_.rank) flush(to, copy);
  }
}

bool Gateway::receive() {
  bool any = false;
  while (const std::optional<unsigned> from = wire_.receive(arrived_)) {
    any = true;
    ++received_[*from];
    unpack(arrived_);
  }
  outbox_.flush();
  return any;
}

void Gateway::unpack(const std::string& batch) {
  if (!failure_.empty()) return;
  Cargo cargo{};
  std::uint64_t round = 0;
  try {
    loader_->from(batch)(cargo, round);
    if (round > round_.number) return early_.push_back(batch);
    cargo == Cargo::events ? unpack_events() : unpack_records(round);
  } catch (const SnapshotError& error) {
    failure_ = error.what();
  }
}

void Gateway::unpack_events() {
  while (!loader_->is_done()) {
    Event event;
    loader_->event(event, keys_);
    if (event.stamp.time < round_.gvt) {
      throw std::logic_error("Tidewarp has a fault: a message from another rank is before GVT");
    }
    event.stamp.prefix = seat_.paths.build(keys_);
    outbox_.send(event);
    seat_.paths.release(event.stamp.prefix);
  }
}

void Gateway::unpack_records(std::uint64_t round) {
  std::vector<StampedOutput>& outputs = outputs_[round];
  while (!loader_->is_done()) {
    StampedOutput output{};
    (*loader_)(output.stamp, output.lp);
    output.emitted = loader_->record();
    outputs.push_back(std::move(output));
  }
}

std::size_t Gateway::fill_tray(std::uint64_t round) {
  const auto found = outputs_.find(round);
  if (found == outputs_.end()) return 0;
  Tray& tray = quay_.exchange.empty_tray(quay_.roster.workers(), round);
  for (StampedOutput& output : found->second) tray.add(std::move(output));
  tray.close();
  return outputs_.extract(found).mapped().size();
}

}  // namespace tidewarp::detail
