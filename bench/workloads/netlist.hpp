// The gates and wires of a circuit, from a file or made to order.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace workloads {

enum Kind { AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF, DFF, INPUT };

struct Netlist {
  /// A gate, and the gates that feed it.
  struct Line {
    std::string name;
    Kind kind;
    std::vector<std::string> from;
  };

  std::vector<Line> lines;
  std::vector<std::string> outputs;
};

/// Reads the `.bench` format of the ISCAS circuits. Every name in the result is that of a line.
Netlist read_netlist(const std::string& path);

/// A carry-save array of full adders, each of nine NAND gates. The inputs are one factor and then
/// the other, and the outputs are the product, each from its lowest bit.
Netlist array_multiplier(std::size_t bits);

}  // namespace workloads
