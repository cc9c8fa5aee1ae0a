#include "netlist.hpp"

#include <cctype>
#include <fstream>
#include <map>
#include <set>
#include <sstream>
#include <string_view>
#include <tidewarp/app/parameters.hpp>
#include <utility>

namespace workloads {
namespace {

std::vector<std::string> words_of(std::string line) {
  line = line.substr(0, line.find('#'));
  for (char& c : line) {
    const bool separates = std::string_view("(),=").find(c) != std::string_view::npos;
    c = separates ? ' ' : static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  }
  std::istringstream stream(line);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

void check_names(const Netlist& netlist, const std::string& path) {
  std::set<std::string> names;
  for (const auto& line : netlist.lines) names.insert(line.name);
  const auto check = [&](const std::string& name) {
    if (!names.contains(name)) throw tidewarp::app::InputError(path + ": nothing drives " + name);
  };
  for (const auto& line : netlist.lines) {
    for (const auto& name : line.from) check(name);
  }
  for (const auto& name : netlist.outputs) check(name);
}

std::string add_gate(Netlist& netlist, Kind kind, std::vector<std::string> from) {
  netlist.lines.push_back({std::to_string(netlist.lines.size()), kind, std::move(from)});
  return netlist.lines.back().name;
}

/// An empty name is a bit that is always 0.
struct Sum {
  std::string bit, carry;
};

Sum add_bits(Netlist& netlist, std::vector<std::string> bits) {
  std::erase(bits, "");
  if (bits.size() < 2) return {bits.empty() ? "" : bits[0], ""};
  const auto nand = [&](const std::string& a, const std::string& b) {
    return add_gate(netlist, NAND, {a, b});
  };
  // A half adder whose carry is inverted.
  const auto half = [&](const std::string& a, const std::string& b) {
    const auto not_both = nand(a, b), left = nand(a, not_both), right = nand(b, not_both);
    return Sum{nand(left, right), not_both};
  };
  const Sum first = half(bits[0], bits[1]);
  if (bits.size() == 2) return {first.bit, add_gate(netlist, NOT, {first.carry})};
  const Sum second = half(first.bit, bits[2]);
  return {second.bit, nand(first.carry, second.carry)};
}

}  // namespace

Netlist read_netlist(const std::string& path) {
  const std::map<std::string, Kind> kinds{{"AND", AND},  {"NAND", NAND}, {"OR", OR},   {"NOR", NOR},
                                          {"XOR", XOR},  {"XNOR", XNOR}, {"NOT", NOT}, {"BUF", BUF},
                                          {"BUFF", BUF}, {"DFF", DFF}};
  std::ifstream file(path);
  if (!file) throw tidewarp::app::InputError(path + ": cannot open the netlist");
  Netlist netlist;
  int number = 0;
  for (std::string line; std::getline(file, line);) {
    ++number;
    const auto words = words_of(line);
    if (words.empty()) continue;
    if (words.size() == 2 && words[0] == "INPUT") {
      netlist.lines.push_back({words[1], INPUT, {}});
    } else if (words.size() == 2 && words[0] == "OUTPUT") {
      netlist.outputs.push_back(words[1]);
    } else if (words.size() > 2 && kinds.contains(words[1])) {
      netlist.lines.push_back({words[0], kinds.at(words[1]), {words.begin() + 2, words.end()}});
    } else {
      throw tidewarp::app::InputError(
          path + ":" + std::to_string(number) +
          ": expected INPUT(a), OUTPUT(a) or a gate such as a = NAND(b, c)");
    }
  }
  if (netlist.lines.empty()) throw tidewarp::app::InputError(path + ": the netlist has no gates");
  check_names(netlist, path);
  return netlist;
}

Netlist array_multiplier(std::size_t bits) {
  Netlist netlist;
  std::vector<std::string> inputs(2 * bits);
  for (auto& input : inputs) input = add_gate(netlist, INPUT, {});
  // After row i, sums[j].bit has the weight i + j. The last element stays 0.
  std::vector<Sum> sums(bits + 1);
  for (std::size_t i = 0; i < bits; ++i) {
    for (std::size_t j = 0; j < bits; ++j) {
      const auto partial = add_gate(netlist, AND, {inputs[j], inputs[bits + i]});
      sums[j] = add_bits(netlist, {partial, sums[j + 1].bit, sums[j].carry});
    }
    netlist.outputs.push_back(sums[0].bit);
  }
  Sum ripple;
  for (std::size_t j = 0; j < bits; ++j) {
    ripple = add_bits(netlist, {sums[j + 1].bit, sums[j].carry, ripple.carry});
    netlist.outputs.push_back(ripple.bit);
  }
  return netlist;
}

}  // namespace workloads
