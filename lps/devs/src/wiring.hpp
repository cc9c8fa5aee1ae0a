#pragma once

#include <cstdint>
#include <vector>

#include "structure.hpp"

namespace tidewarp::devs::detail {

/// Saves or loads a value of one of the model's ports.
void transfer_value(tidewarp::detail::Archive& archive, const Wiring* wiring, std::uint32_t port,
                    AnyValue& value);

// What a flattened model emits. A simulation may hold several models, so each says whose it is.

/// For the trace.
struct WiredSighting {
  template <class Archive>
  void serialize(Archive& archive) {
    archive(wiring, sighting.kind, sighting.subject, sighting.elapsed, sighting.state);
    if (sighting.kind == Record::Kind::port)
      transfer_value(archive.plain(), wiring, sighting.subject, sighting.value);
  }

  const Wiring* wiring;
  Sighting sighting;
};

/// For the observers of a port. The host's inputs are of this kind too.
struct WiredValue {
  template <class Archive>
  void serialize(Archive& archive) {
    archive(wiring, port);
    transfer_value(archive.plain(), wiring, port, value);
  }

  const Wiring* wiring;
  std::uint32_t port;
  AnyValue value;
};

/// For one of the model's sinks.
struct WiredRecord {
  template <class Archive>
  void serialize(Archive& archive) {
    archive(wiring, sink);
    if (wiring == nullptr || sink >= wiring->structure->record_sinks.size())
      archive.plain().reject("a sink");
    archive.plain().boxed(*wiring->structure->record_sinks[sink].box, value);
  }

  const Wiring* wiring;
  std::uint32_t sink;
  AnyValue value;
};

/// Adds the sinks for all these.
void listen(Simulation& simulation, const Wiring* wiring);

/// `Wiring::conclude` in two parts. This one adds to `held` what the host is to see.
bool conclude_unseen(Context& context, const Wiring& wiring, Transition transition,
                     const void* state, const Asides* asides, std::uint32_t member,
                     std::vector<Sighting>& held);
/// Emits `held`, and empties it.
void show(Context& context, const Wiring& wiring, std::vector<Sighting>& held);

}  // namespace tidewarp::devs::detail
