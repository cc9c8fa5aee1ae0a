#include "transput.hpp"

#include <charconv>
#include <cmath>
#include <functional>
#include <set>
#include <vector>

#include "../read/source.hpp"
#include "picture.hpp"
#include "texts.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_list_steps = 1'000'000;

/// Goes through a list with its loops unrolled.
class ListWalk {
 public:
  ListWalk(Evaluator& evaluator, Transaction* transaction)
      : evaluator_(evaluator), transaction_(transaction) {}

  /// Stops, and returns false, once `visit` does.
  bool each(const std::vector<Item>& items, const std::function<bool(Expr)>& visit) {
    for (const Item& item : items) {
      if (item.body.empty()) {
        count_step();
        if (!visit(item.value)) return false;
        continue;
      }
      const double from = evaluator_.value(item.from);
      const double to = evaluator_.value(item.to);
      const double step = evaluator_.value(item.step);
      count_step();
      for (int turn = 0; (to - (from + turn * step)) * step >= 0; ++turn) {
        assign(item.value, from + turn * step);
        if (!each(item.body, visit)) return false;
      }
    }
    return true;
  }

  bool takes_whole(Expr variable) const {
    const Node& node = evaluator_.code().nodes[variable];
    return node.whole &&
           (node.entity.kind == Kind::ampervariable || evaluator_.code().dialect == Dialect::h);
  }

  void assign(Expr variable, double value) {
    const Ref& target = evaluator_.code().nodes[variable].entity;
    if (takes_whole(variable)) value = std::trunc(value);
    if (target.kind != Kind::parameter) {
      evaluator_.written(target) = value;
    } else if (transaction_ == nullptr) {
      throw Failure("a parameter belongs to a transaction, and here there is none");
    } else {
      transaction_->note(evaluator_.index(target)) = value;
    }
  }

 private:
  void count_step() {
    if (++steps_ > max_list_steps)
      throw Failure("the list has more items than the limit of " + std::to_string(max_list_steps));
  }

  Evaluator& evaluator_;
  Transaction* transaction_;
  std::size_t steps_ = 0;
};

std::optional<double> number_in(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc{} || end != word.data() + word.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

}  // namespace

std::string compose(const Transput& transput, Evaluator& evaluator, Transaction* transaction) {
  const Code& code = evaluator.code();
  std::vector<Datum> data;
  ListWalk(evaluator, transaction).each(transput.items, [&](Expr item) {
    data.push_back(code.nodes[item].text ? Datum(text_of(item, evaluator))
                                         : Datum(evaluator.value(item)));
    return true;
  });
  std::string picture = code.texts[transput.picture];
  // On a printer, a 0 in the first column asks for an empty line.
  for (std::size_t at = 0; transput.files[0] == 0 && at < picture.size();
       at = picture.find('\n', at) + 1) {
    const char next = picture[at + 1];
    if (picture[at] == '0' && (next < '0' || next > '9') && next != '.') picture[at++] = '\n';
    if (at == picture.size()) break;
  }
  return fill_picture(picture, data);
}

std::optional<Misread> read_into(const Transput& transput, std::string_view text,
                                 Evaluator& evaluator, Transaction* transaction) {
  const LogicalFile& file = evaluator.code().files[transput.files[0]];
  const std::string name = transput.files[0] == 0 ? "the standard input" : "file " + file.name;
  WordReader reader(text, static_cast<std::size_t>(evaluator.stored(file.position)));
  const bool by_line = transput.action == Transput::Action::get_line;
  std::optional<Misread> misread;
  ListWalk walk(evaluator, transaction);
  walk.each(transput.items, [&](Expr variable) {
    const Node& node = evaluator.code().nodes[variable];
    const auto word = by_line ? reader.line() : reader.word();
    if (!word) {
      misread = {0, name + " ends before all is read, and there is no END= to go to"};
    } else if (node.text) {
      store_text(node.entity, *word, evaluator);
    } else if (const auto value = number_in(*word);
               value && (!walk.takes_whole(variable) || *value == std::trunc(*value))) {
      walk.assign(variable, *value);
    } else {
      misread = {1, "line " + std::to_string(reader.line_number()) + " of " + name + " has " +
                        Field{*word}.quoted() + " in place of a " +
                        (walk.takes_whole(variable) ? "whole number" : "number")};
    }
    return !misread;
  });
  if (!by_line) reader.line();  // the rest of it is a comment
  evaluator.written(file.position) = static_cast<double>(reader.position());
  return misread;
}

std::optional<std::uint32_t> carry_out_transput(const Control& control, Evaluator& evaluator,
                                                Files& files) {
  using enum Transput::Action;
  const Transput& transput = evaluator.code().transputs[control.value];
  const std::uint32_t file = transput.files[0];
  if (transput.action == put) {
    files.write(file, compose(transput, evaluator, nullptr));
  } else if (transput.action == define || transput.action == close) {
    if (transput.action == define)
      files.define(file, text_of(transput.items[0].value, evaluator), transput.append);
    for (const std::uint32_t each : transput.files) {
      files.close(each);
      evaluator.written(evaluator.code().files[each].position) = 0;
    }
  } else if (const auto misread = read_into(transput, *files.text_of(file), evaluator, nullptr)) {
    if (control.exits[misread->exit] == none) throw Failure(misread->message);
    return control.exits[misread->exit];
  }
  return std::nullopt;
}

std::vector<Shared::Input> prepare_files(const Shared& shared, Files& files) {
  const Code& code = *shared.code;
  std::set<std::uint32_t> written;
  std::set<std::uint32_t> read;
  for (const Block& block : shared.blocks) {
    if (block.transput == none || block.verb == Verb::bclose) continue;
    const Transput& transput = code.transputs[block.transput];
    (transput.action == Transput::Action::put ? written : read).insert(transput.files[0]);
  }
  for (const std::uint32_t file : written) {
    if (file != 0 && read.contains(file))
      throw Failure("blocks both read and write file " + code.files[file].name);
    files.check_writable(file);
  }
  std::vector<Shared::Input> inputs(code.files.size());
  for (const std::uint32_t file : read) {
    try {
      inputs[file].text = files.text_of(file);
    } catch (const Failure& failure) {
      inputs[file].error = failure.what();
    }
  }
  return inputs;
}

}  // namespace tidewarp::gpss::detail
