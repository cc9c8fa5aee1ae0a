#include "tools/app/host/keeper.hpp"

#include <algorithm>
#include <chrono>

#include "tidewarp/app/parameters.hpp"
#include "tidewarp/detail/backstage.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp::program {
namespace {

using detail::Backstage;

void copy(const Piece& piece, std::ostream& out) {
  detail::FileStream in(piece.file, piece.start);
  std::string bytes(std::min<std::uint64_t>(piece.bytes, 1U << 20U), '\0');
  for (std::uint64_t left = piece.bytes; left > 0;) {
    const std::uint64_t count = std::min<std::uint64_t>(left, bytes.size());
    if (!in.read(bytes.data(), static_cast<std::streamsize>(count)))
      throw SnapshotError("an earlier part of it has been cut short");
    out.write(bytes.data(), static_cast<std::streamsize>(count));
    left -= count;
  }
}

/// Every rank has to take part, also when the first has nowhere to write.
void save_to(Simulation& simulation, std::ostream* out, std::string& failure) {
  if (out == nullptr && !simulation.options().ranks) return;
  try {
    std::ostream nowhere(nullptr);
    simulation.save(out == nullptr ? nowhere : *out);
  } catch (const SnapshotError& error) {
    if (failure.empty()) failure = error.what();
  }
}

}  // namespace

double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Keeper::Keeper(const Saving& saving, Time end, bool writes)
    : saving_(saving), cover_{saving.facts, end}, due_at_(steady_seconds() + saving.every_seconds) {
  if (!writes) return;
  attempt(failure_,
          [&] { scratch_.emplace(scratch_file_ = detail::open_scratch_beside(saving.path)); });
  if (!failure_.empty()) throw app::InputError("cannot save '" + saving.path + "': " + failure_);
}

void Keeper::attempt(std::string& failure, const std::function<void()>& step) {
  try {
    if (failure.empty()) step();
  } catch (const std::runtime_error& error) {
    failure = error.what();
  }
}

void Keeper::begin_call(Simulation& simulation, std::span<const Piece> past) {
  if (!cover_.stages.empty() && !cover_.stages.back().has_image) cover_.stages.pop_back();
  if (!scratch_) return;
  // A call that threw has left its journals.
  pieces_.resize(pieces_before_call_);
  attempt(gap_, [&] { scratch_->cut_at(scratch_before_call_); });
  pieces_.insert(pieces_.end(), past.begin(), past.end());
  begin_journal(simulation);
}

void Keeper::begin_journal(Simulation& simulation) {
  if (!scratch_) return;
  journal_start_ = scratch_->position();
  attempt(gap_, [&] { Backstage(simulation).begin_journal(*scratch_); });
}

void Keeper::end_journal(Simulation& simulation) {
  if (!scratch_) return;
  attempt(gap_, [&] {
    if (Backstage(simulation).end_journal()) {
      pieces_.push_back({scratch_file_, journal_start_, scratch_->position() - journal_start_});
    } else {
      scratch_->cut_at(journal_start_);
    }
  });
}

bool Keeper::is_worth_an_image(double seconds) const {
  constexpr std::size_t always = 4;
  constexpr std::uint64_t most_bytes = std::uint64_t{256} << 20U;
  return cover_.stages.size() < always ||
         (seconds > 4 * image_seconds_ && scratch_before_call_ < most_bytes);
}

void Keeper::end_call(Simulation& simulation, Stage stage) {
  end_journal(simulation);
  if (stage.has_image) {
    const double begun = steady_seconds();
    const std::uint64_t start = scratch_ ? scratch_->position() : 0;
    save_to(simulation, scratch_ && gap_.empty() ? &*scratch_ : nullptr, gap_);
    image_seconds_ = steady_seconds() - begun;
    stage.journals = static_cast<std::uint32_t>(pieces_.size() - pieces_before_call_);
    scratch_before_call_ = scratch_ ? scratch_->position() : 0;
    pieces_.push_back({scratch_file_, start, scratch_before_call_ - start});
    pieces_before_call_ = pieces_.size();
  }
  pieces_.resize(pieces_before_call_);
  cover_.stages.push_back(std::move(stage));
}

bool Keeper::is_due() const { return scratch_ && steady_seconds() >= due_at_; }

void Keeper::save(Simulation& simulation, Stage stage) {
  end_journal(simulation);
  stage.journals = static_cast<std::uint32_t>(pieces_.size() - pieces_before_call_);
  stage.has_image = true;
  Cover cover = cover_;
  cover.stages.push_back(std::move(stage));
  write(&simulation, cover);
  begin_journal(simulation);
}

void Keeper::save() {
  pieces_.resize(pieces_before_call_);
  write(nullptr, cover_);
}

void Keeper::write(Simulation* simulation, const Cover& cover) {
  const double begun = steady_seconds();
  std::string cause = gap_;
  std::optional<detail::Replacement> file;
  if (scratch_) {
    attempt(cause, [&] {
      saving_.sync_files();
      Backstage::write_cover(file.emplace(saving_.path).stream(), detail::form<Cover>(), &cover);
      for (const Piece& piece : pieces_) copy(piece, file->stream());
    });
  }
  if (simulation != nullptr)
    save_to(*simulation, file && cause.empty() ? &file->stream() : nullptr, cause);
  if (file) attempt(cause, [&] { file->commit(); });
  failure_ = cause.empty() ? "" : "cannot save '" + saving_.path + "': " + cause;
  // Saving takes at most half of the time.
  const double now = steady_seconds();
  due_at_ = now + std::max(saving_.every_seconds, now - begun);
}

}  // namespace tidewarp::program
