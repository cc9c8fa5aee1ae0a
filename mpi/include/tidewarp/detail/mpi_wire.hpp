#pragma once

#include <mpi.h>

#include <array>
#include <climits>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <deque>
#include <fstream>
#include <functional>
#include <string>
#include <vector>

#include "tidewarp/detail/wire.hpp"

namespace tidewarp::detail {

/// Non-blocking sends of any length, which arrive in receives that are always posted.
class MpiPost {
 public:
  MpiPost(MPI_Comm communicator, unsigned ranks) : communicator_(communicator), partial_(ranks) {
    for (Slot& slot : slots_) post(slot);
  }
  MpiPost(const MpiPost&) = delete;
  MpiPost& operator=(const MpiPost&) = delete;
  ~MpiPost() = default;

  /// Whatever was sent has been received by then.
  void close() {
    for (Slot& slot : slots_) {
      MPI_Cancel(&slot.request);
      MPI_Wait(&slot.request, MPI_STATUS_IGNORE);
    }
    for (Slot& slot : sends_) MPI_Wait(&slot.request, MPI_STATUS_IGNORE);
  }

  void send(unsigned to, std::string& bytes) {
    std::size_t done = 0;
    for (; bytes.size() - done > piece_bytes; done += piece_bytes)
      start(to, more, next_send().assign(bytes, done, piece_bytes));
    bytes.erase(0, done).swap(next_send());
    start(to, last, sends_.back().bytes);
  }

  std::size_t unsent_bytes() {
    for (; !sends_.empty() && is_complete(sends_.front(), MPI_STATUS_IGNORE); sends_.pop_front()) {
      unsent_ -= sends_.front().bytes.size();
      spares_.push_back(std::move(sends_.front().bytes));
    }
    return unsent_;
  }

  /// Receives are matched in the order in which they were posted, so only the oldest is tested.
  std::optional<unsigned> receive(std::string& bytes) {
    for (MPI_Status status; is_complete(slots_[oldest_], &status);) {
      Slot& slot = slots_[oldest_];
      oldest_ = (oldest_ + 1) % slots_.size();
      int length = 0;
      MPI_Get_count(&status, MPI_BYTE, &length);
      const auto from = static_cast<unsigned>(status.MPI_SOURCE);
      partial_[from].append(slot.bytes, 0, static_cast<std::size_t>(length));
      post(slot);
      if (status.MPI_TAG == more) continue;
      bytes.swap(partial_[from]);
      partial_[from].clear();
      return from;
    }
    return std::nullopt;
  }

 private:
  enum Tag : std::uint8_t { last, more };
  static constexpr std::size_t piece_bytes = std::size_t{1} << 16U;

  struct Slot {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  static bool is_complete(Slot& slot, MPI_Status* status) {
    int complete = 0;
    MPI_Test(&slot.request, &complete, status);
    return complete != 0;
  }

  void post(Slot& slot) {
    slot.bytes.resize(piece_bytes);
    MPI_Irecv(slot.bytes.data(), static_cast<int>(piece_bytes), MPI_BYTE, MPI_ANY_SOURCE,
              MPI_ANY_TAG, communicator_, &slot.request);
  }

  /// Its empty buffer.
  std::string& next_send() {
    std::string& bytes = sends_.emplace_back().bytes;
    if (!spares_.empty()) {
      bytes.swap(spares_.back());
      spares_.pop_back();
    }
    bytes.clear();
    return bytes;
  }

  void start(unsigned to, Tag tag, const std::string& bytes) {
    unsent_ += bytes.size();
    MPI_Isend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, static_cast<int>(to), tag,
              communicator_, &sends_.back().request);
  }

  MPI_Comm communicator_;
  std::array<Slot, 16> slots_;
  std::size_t oldest_ = 0;
  std::vector<std::string> partial_;  // By sender.
  std::deque<Slot> sends_;
  std::vector<std::string> spares_;
  std::size_t unsent_ = 0;
};

/// A non-blocking all-gather of any lengths. One collective carries the lengths and the bytes that
/// fit, as a GVT round's do; a second follows if some did not.
class MpiGather {
 public:
  MpiGather(MPI_Comm communicator, unsigned ranks)
      : communicator_(communicator),
        room_(144 + 4 * std::size_t{ranks}),
        counts_(ranks),
        offsets_(ranks) {}

  void begin(std::string_view own) {
    const std::uint64_t length = own.size();
    own_.assign(reinterpret_cast<const char*>(&length), sizeof length).append(own);
    own_.resize(std::max(own_.size(), room_));
    all_.resize(room_ * counts_.size());
    is_long_ = false;
    MPI_Iallgather(own_.data(), static_cast<int>(room_), MPI_BYTE, all_.data(),
                   static_cast<int>(room_), MPI_BYTE, communicator_, &request_);
  }

  bool end(std::vector<std::string>& all) {
    int complete = 0;
    MPI_Test(&request_, &complete, MPI_STATUS_IGNORE);
    if (complete == 0 || (!is_long_ && go_on_if_long())) return false;
    all.resize(counts_.size());
    for (std::size_t rank = 0; rank < all.size(); ++rank) {
      all[rank].assign(all_, static_cast<std::size_t>(offsets_[rank]),
                       static_cast<std::size_t>(counts_[rank]));
    }
    return true;
  }

 private:
  bool go_on_if_long() {
    std::uint64_t total = 0;
    std::uint64_t length = 0;
    for (std::size_t rank = 0; rank < counts_.size(); ++rank) {
      std::memcpy(&length, &all_[rank * room_], sizeof length);
      counts_[rank] = static_cast<int>(length);
      offsets_[rank] = static_cast<int>(rank * room_ + sizeof length);
      total += length;
      is_long_ |= sizeof length + length > room_;
    }
    if (!is_long_) return false;
    if (total > INT_MAX) throw std::length_error("the ranks cannot gather 2 GiB of states at once");
    for (std::size_t rank = 0; rank < counts_.size(); ++rank)
      offsets_[rank] = rank == 0 ? 0 : offsets_[rank - 1] + counts_[rank - 1];
    all_.resize(total);
    std::memcpy(&length, own_.data(), sizeof length);
    MPI_Iallgatherv(&own_[sizeof length], static_cast<int>(length), MPI_BYTE, all_.data(),
                    counts_.data(), offsets_.data(), MPI_BYTE, communicator_, &request_);
    return true;
  }

  MPI_Comm communicator_;
  std::size_t room_;
  std::string own_;
  std::string all_;
  std::vector<int> counts_;
  std::vector<int> offsets_;
  bool is_long_ = false;
  MPI_Request request_ = MPI_REQUEST_NULL;
};

/// Any error of MPI ends the job, so no result needs checking.
class MpiWire final : public Wire {
 public:
  explicit MpiWire(MPI_Comm given)
      : Wire(ask(&MPI_Comm_rank, given), ask(&MPI_Comm_size, given)),
        communicator_(duplicate(given)),
        post_(communicator_, ranks),
        gather_(communicator_, ranks) {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(communicator_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    neighbours = ask(&MPI_Comm_size, machine);
    MPI_Comm_free(&machine);
    program = hash_of_program();
  }
  MpiWire(const MpiWire&) = delete;
  MpiWire& operator=(const MpiWire&) = delete;
  ~MpiWire() override {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (has_ended != 0) return;
    post_.close();
    MPI_Comm_free(&communicator_);
  }

  void send(unsigned to, std::string& bytes) override { post_.send(to, bytes); }
  std::size_t unsent_bytes() override { return post_.unsent_bytes(); }
  std::optional<unsigned> receive(std::string& bytes) override { return post_.receive(bytes); }
  void begin_gather(std::string_view own) override { gather_.begin(own); }
  bool end_gather(std::vector<std::string>& all) override { return gather_.end(all); }

  void abort(const std::string& why) override {
    std::fputs(("rank " + std::to_string(rank) + " cannot go on: " + why + '\n').c_str(), stderr);
    MPI_Abort(communicator_, 1);
  }

 private:
  static unsigned ask(int (*question)(MPI_Comm, int*), MPI_Comm communicator) {
    int answer = 0;
    question(communicator, &answer);
    return static_cast<unsigned>(answer);
  }

  static MPI_Comm duplicate(MPI_Comm given) {
    MPI_Comm own = MPI_COMM_NULL;
    MPI_Comm_dup(given, &own);
    MPI_Comm_set_errhandler(own, MPI_ERRORS_ARE_FATAL);
    return own;
  }

  static std::string hash_of_program() {
    std::ifstream file("/proc/self/exe", std::ios::binary);
    std::string piece(std::size_t{1} << 16U, '\0');
    std::size_t hash = 0;
    while (file.read(piece.data(), std::ssize(piece)), file.gcount() > 0)
      hash = 31 * hash + std::hash<std::string>{}(piece);
    return std::to_string(hash);
  }

  MPI_Comm communicator_;
  MpiPost post_;
  MpiGather gather_;
};

}  // namespace tidewarp::detail
