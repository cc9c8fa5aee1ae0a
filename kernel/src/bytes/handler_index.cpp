#include "bytes/handler_index.hpp"

#include <algorithm>
#include <mutex>

#include "bytes/shapes.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

constinit std::mutex enrolling;
constinit Enrolment* last_enrolled = nullptr;

}  // namespace

Enrolment::Enrolment(const Handler& handler) noexcept : handler_(handler), link_(&last_enrolled) {
  const std::scoped_lock lock(enrolling);
  next_ = std::exchange(last_enrolled, this);
  if (next_ != nullptr) next_->link_ = &next_;
}

// A shared library may be unloaded.
Enrolment::~Enrolment() {
  const std::scoped_lock lock(enrolling);
  *link_ = next_;
  if (next_ != nullptr) next_->link_ = link_;
}

std::vector<const Handler*> Enrolment::all() {
  const std::scoped_lock lock(enrolling);
  std::vector<const Handler*> handlers;
  for (const Enrolment* each = last_enrolled; each != nullptr; each = each->next_)
    handlers.push_back(&each->handler_);
  return handlers;
}

HandlerIndex::HandlerIndex(const LpTable& lps) : lps_(lps) {
  for (const Handler* handler : Enrolment::all()) {
    const std::uint32_t number =
        std::max(checksum(name_of(*handler), shape_of(handler->form())), 1U);
    numbers_[handler] = number;
    handlers_[number].push_back(handler);
  }
}

std::string HandlerIndex::name_of(const Handler& handler) {
  return stable_name(*handler.message) + " to " + stable_name(*handler.receiver->info);
}

std::uint32_t HandlerIndex::number_of(const Handler& handler, LpId target) {
  if (&handler == last_) return last_number_;
  const auto known = numbers_.find(&handler);
  const Handler* const found = known == numbers_.end() ? nullptr : find(known->second, target);
  if (found == nullptr || *found->message != *handler.message ||
      *found->receiver->info != *handler.receiver->info) {
    throw SnapshotError("the message " + name_of(handler) +
                        " cannot be saved or sent to another rank: its name does not tell it from "
                        "all others. Rename it");
  }
  return known->second;
}

const Handler* HandlerIndex::find(std::uint32_t number, LpId target) {
  if (number == last_number_) return last_;
  const auto found = handlers_.find(number);
  if (found == handlers_.end()) return nullptr;
  const std::vector<const Handler*>& namesakes = found->second;
  if (namesakes.size() == 1) {
    last_number_ = number;
    return last_ = namesakes.front();
  }
  if (index(target) >= lps_.size()) return namesakes.front();
  const LpType& type = lps_.type_of(target);
  auto own = std::ranges::find(namesakes, type.receiver, &Handler::receiver);
  if (own == namesakes.end()) {
    own = std::ranges::find_if(namesakes,
                               [&](const Handler* it) { return lps_.is_a(type, *it->receiver); });
  }
  return own == namesakes.end() ? namesakes.front() : *own;
}

std::uint32_t HandlerIndex::number_of(const std::type_info& message) const {
  const auto found = std::ranges::find_if(
      numbers_, [&](const auto& entry) { return entry.first->message == &message; });
  return found == numbers_.end() ? 0 : found->second;
}

std::vector<const Handler*> HandlerIndex::in_use() const {
  std::vector<const Handler*> used = Enrolment::all();
  std::erase_if(used, [&](const Handler* handler) {
    return std::ranges::none_of(
        lps_.types(), [&](const LpType* type) { return lps_.is_a(*type, *handler->receiver); });
  });
  return used;
}

}  // namespace tidewarp::detail
