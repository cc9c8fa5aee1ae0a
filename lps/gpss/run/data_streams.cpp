#include "data_streams.hpp"

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "texts.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::int64_t max_stream_lines = 1'000'000;
constexpr std::int64_t cannot_open = 11;

/// World's code for a block on a stream that is not open.
std::int64_t code_of_not_open(Verb verb) {
  return verb == Verb::read ? 22 : verb == Verb::write ? 32 : verb == Verb::seek ? 51 : 43;
}

}  // namespace

DataStream::DataStream(Station& station, std::int64_t number)
    : station_(station), texts_(station.texts), number_(static_cast<std::uint32_t>(number)) {
  if (number == 0) throw Failure("data streams are numbered from 1");
}

std::int64_t DataStream::get(Part part) const {
  const auto found = station_.tallies.find(spot_of(part));
  return found == station_.tallies.end() ? 0 : found->second;
}

Spot DataStream::spot_of(std::int64_t line) const {
  return {Line::stream_line, number_,
          static_cast<double>(line <= get(Part::gap) ? line : line - get(Part::size) - 1)};
}

std::optional<Printed> DataStream::perform(const Block& block, Transaction& transaction,
                                           Evaluator& evaluator) {
  const bool closes = block.verb == Verb::close_stream;
  const bool asks_for_code = closes && block.parameter.present();
  const std::optional<Mishap> mishap = act(block, transaction, evaluator);
  if (mishap && block.target == none && !asks_for_code) throw Failure(mishap->message);
  if (mishap && get(Part::error) == 0) set(Part::error, mishap->code);
  if (block.target != none && (mishap || (closes && get(Part::error) != 0)))
    transaction.next = evaluator.block(block.target);
  if (asks_for_code)
    transaction.note(evaluator.index(block.parameter)) = static_cast<double>(get(Part::error));
  return closes ? close() : std::nullopt;
}

std::optional<DataStream::Mishap> DataStream::act(const Block& block, Transaction& transaction,
                                                  Evaluator& evaluator) {
  const std::int64_t position = get(Part::position);  // 0 unless it is open
  if (block.verb == Verb::open) {
    if (position != 0) return Mishap{0, describe() + " is already open; CLOSE it first"};
    return open(text_of(block.operand[0], evaluator));
  }
  if (position == 0) return Mishap{code_of_not_open(block.verb), describe() + " is not open"};
  if (block.verb == Verb::read) {
    if (position > get(Part::size)) {
      return Mishap{0, describe() + " has no line " + std::to_string(position) +
                           ", and there is no operand C to go to"};
    }
    const std::string line = *texts_.find(spot_of(position));
    const std::uint32_t parameter = evaluator.index(block.parameter);
    transaction.note(parameter) = texts_.handle_of(line);
    set(Part::position, position + 1);
  } else if (block.verb == Verb::write) {
    write(text_of(block.operand[0], evaluator), block.form == Form::replacing);
  } else if (block.verb == Verb::seek) {
    set(Part::position,
        std::max<std::int64_t>(evaluator.amount(block.operand[0], 1, "the line"), 1));
  }
  return std::nullopt;
}

/// With no name, the stream is only in memory.
std::optional<DataStream::Mishap> DataStream::open(const std::string& name) {
  const std::string path = name.empty() ? name : Folder::confined(name);
  std::string text;
  if (!path.empty()) {
    const std::string* own = texts_.find({Line::closed_file, 0, texts_.handle_of(path)});
    try {
      text =
          own != nullptr ? *own : station_.shared->originals.text_of(station_.code().folder, path);
    } catch (const std::runtime_error& error) {
      return Mishap{cannot_open, error.what()};
    }
  }
  texts_.erase_all(Line::stream_line, number_);  // a CLEAR leaves them behind
  texts_.put({Line::stream_name, number_}, path);
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t length = std::min(rest.find('\n'), rest.size());
    insert(get(Part::size) + 1, std::string(rest.substr(0, length)));
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
  set(Part::position, 1);
  set(Part::error, 0);
  return std::nullopt;
}

void DataStream::write(std::string text, bool replacing) {
  std::int64_t line = get(Part::position);
  if (replacing) {
    while (get(Part::size) < line) insert(get(Part::size) + 1, {});
    texts_.put(spot_of(line), std::move(text));
  } else {
    line = std::min(line, get(Part::size) + 1);
    insert(line, std::move(text));
  }
  set(Part::position, line + 1);
  set(Part::changed, 1);
}

void DataStream::insert(std::int64_t line, std::string text) {
  const std::int64_t size = get(Part::size);
  if (size == max_stream_lines)
    throw Failure(describe() + " has more lines than the limit of " +
                  std::to_string(max_stream_lines));
  for (std::int64_t gap = get(Part::gap); gap != line - 1;) {
    const std::int64_t moved = gap < line ? gap + 1 : gap;
    std::string held = texts_.take(spot_of(moved));
    gap += gap < line ? 1 : -1;
    set(Part::gap, gap);
    texts_.put(spot_of(moved), std::move(held));
  }
  set(Part::gap, line);
  set(Part::size, size + 1);
  texts_.put(spot_of(line), std::move(text));
}

std::optional<Printed> DataStream::close() {
  std::optional<Printed> saved;
  if (get(Part::changed) != 0 && !texts_.find({Line::stream_name, number_})->empty()) {
    saved = Printed{.file = none, .text = {}, .path = *texts_.find({Line::stream_name, number_})};
    for (std::int64_t line = 1; line <= get(Part::size); ++line)
      saved->text.append(*texts_.find(spot_of(line))).push_back('\n');
    texts_.put({Line::closed_file, 0, texts_.handle_of(saved->path)}, saved->text);
  }
  texts_.erase_all(Line::stream_line, number_);
  texts_.erase_all(Line::stream_name, number_);
  for (const Part part : {Part::position, Part::size, Part::gap, Part::changed, Part::error})
    station_.tallies.erase(spot_of(part));
  return saved;
}

std::vector<std::string> DataStream::unsaved(const Station& station) {
  std::vector<std::string> notes;
  for (const auto& [spot, value] : station.tallies) {
    if (spot.line != Line::stream || spot.group != static_cast<double>(Part::changed)) continue;
    const std::string& path = *station.texts.find({Line::stream_name, spot.index});
    if (path.empty()) continue;
    notes.push_back("Data stream " + std::to_string(spot.index) +
                    " was not closed, so what was written to '" + path + "' is not saved.");
  }
  return notes;
}

}  // namespace tidewarp::gpss::detail
