#pragma once

// An atomic is a copyable object, which is its own state, with these members:
//
//   using Ports = devs::Ports<In, Out>;
//   Time time_advance() const;
//   void output(devs::Outputs<Ports>&) const;          if it has an output port
//   void internal(devs::Step&);
//   void external(devs::Step&, In, const In::Value&);  Classic: one for each input port
//   void external(devs::Step&, const devs::Bag<Ports>&);   Parallel
//   std::size_t port_count(Array) const;               for each port array
//
// and, if it likes:
//
//   void confluent(devs::Step&, const devs::Bag<Ports>&);
//   void start(devs::Step&);
//   void describe(devs::Variables&) const;

#include <cstddef>
#include <cstdint>
#include <memory>
#include <tuple>
#include <type_traits>
#include <vector>

#include "tidewarp/devs/ports.hpp"
#include "tidewarp/devs/step.hpp"
#include "tidewarp/random.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp::devs {

/// In a bag: a value, and the element of a port array on which it came.
template <class T>
struct Indexed {
  std::size_t index;
  T value;
};

namespace detail {

/// Where a simulator takes an atomic's output.
class Outlet {
 public:
  virtual void put(std::uint32_t position, const void* value) = 0;

 protected:
  ~Outlet() = default;
};

template <class Port>
struct NoValues {
  static constexpr std::size_t size() { return 0; }
  static constexpr void clear() {}
};

template <class Port>
using BagEntries = std::vector<
    std::conditional_t<Port::is_array, Indexed<typename Port::Value>, typename Port::Value>>;

struct BagFiller;

}  // namespace detail

/// What the output function writes to: any number of values, on any of its output ports.
template <class PortList>
class Outputs {
 public:
  explicit Outputs(detail::Outlet& outlet)
    requires(detail::PortLayout<PortList>::arrays == 0)
      : outlet_(&outlet) {}
  Outputs(detail::Outlet& outlet, const detail::PortLayout<PortList>& layout)
      : outlet_(&outlet), layout_(&layout) {}

  template <class Port>
  void put(Port /*port*/, const typename Port::Value& value) {
    static_assert(!Port::is_input, "output goes to an output port");
    static_assert(!Port::is_array, "output to a port array is put(Array{}, index, value)");
    outlet_->put(detail::PortLayout<PortList>::template ordinal<Port>, std::addressof(value));
  }

  /// Throws `std::out_of_range` if the array has no such element.
  template <class Array>
  void put(Array /*array*/, std::size_t index, const typename Array::Value& value) {
    static_assert(!Array::is_input, "output goes to an output port");
    static_assert(Array::is_array, "only a port array takes an index");
    const std::uint32_t count = layout_->template count<Array>();
    if (index >= count) detail::refuse_index(Array::name, index, count);
    outlet_->put(layout_->template first<Array>() + static_cast<std::uint32_t>(index),
                 std::addressof(value));
  }

 private:
  detail::Outlet* outlet_;
  const detail::PortLayout<PortList>* layout_ = nullptr;
};

template <class PortList>
class Bag;

/// The input of one Parallel DEVS transition.
template <class... Each>
class Bag<Ports<Each...>> {
 public:
  /// The values on one port: by the rank of their sender, with the host last, and then in the order
  /// they were sent. Those on a port array are `Indexed`, and in that order whatever their index.
  template <class Port>
  const detail::BagEntries<Port>& operator[](Port /*port*/) const {
    static_assert(Port::is_input, "a bag holds the values on input ports");
    return std::get<detail::slot_of<Port>(Ports<Each...>{})>(values_);
  }

  /// Over all ports.
  [[nodiscard]] std::size_t size() const {
    return std::apply([](const auto&... port) { return (std::size_t{0} + ... + port.size()); },
                      values_);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(values_);
  }

 private:
  friend struct detail::BagFiller;

  std::tuple<
      std::conditional_t<Each::is_input, detail::BagEntries<Each>, detail::NoValues<Each>>...>
      values_;
};

}  // namespace tidewarp::devs
