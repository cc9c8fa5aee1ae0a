#include "slips.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "../read/characters.hpp"

namespace tidewarp::gpss::detail {
namespace {

/// Each search goes through all names.
constexpr int max_searches = 200;

/// The attribute that people most often mean by an entity's name.
std::string usual_attribute(Kind kind, std::string_view name) {
  constexpr std::array<const char*, kind_count> letters{"F", "S", "Q", "TB", "X",  "LS", "CH",
                                                        "",  "N", "P", "GT", "FN", "V",  "BV"};
  return letters[at(kind)] + ("$" + std::string(name));
}

/// DESK1 and DESK2 are two names on purpose, and so are short ones.
bool looks_misspelt(std::string_view name, std::string_view other) {
  const auto stem = [](std::string_view word) {
    return word.substr(0, word.find_last_not_of("0123456789") + 1);
  };
  return std::max(name.size(), other.size()) > 3 && stem(name) != stem(other) &&
         one_slip_apart(name, other);
}

class SlipFinder {
 public:
  SlipFinder(const Code& code, const Mentions& mentions, Source& source)
      : code_(code), mentions_(mentions), source_(source) {
    for (std::size_t kind = 0; kind < kind_count; ++kind) {
      for (const Entity& entity : code.entities[kind]) {
        if (is_name(entity.name)) kinds_[entity.name].push_back(static_cast<Kind>(kind));
      }
    }
    for (const Constant& constant : code.constants) defined_.insert(constant.name);
    for (const std::string& label : code.labels) defined_.insert(label);
    for (const Mentions::Value& use : mentions.values) {
      if (use.kept) kept_.insert(use.name.text);
    }
    for (const Mentions::Value& use : mentions.values) {
      if (!use.kept && kept_.contains(use.name.text)) tags_.insert(use.name.text);
    }
  }

  void find() {
    for (const Mentions::Value& use : mentions_.values) {
      const auto known = kinds_.find(use.name.text);
      known == kinds_.end() ? check_unknown(use.name) : check_bare(use.name, known->second);
    }
    for (const Field& word : mentions_.attribute_words) {
      const auto known = kinds_.find(word.text);
      if (known == kinds_.end()) continue;
      const Kind kind = known->second.front();
      source_.warn(word, word.quoted() + " is read here as an attribute, not as the " +
                             name_of(kind) + " of that name; write " +
                             usual_attribute(kind, word.text) + " for that, or rename it");
    }
    check_never_changed();
  }

 private:
  bool computed(Kind kind) const { return mentions_.computed[at(kind)].line != 0; }

  /// The name of `kind`, or of any kind, that this one may be a slip for.
  std::string nearest(std::string_view name, Kind kind = Kind::nothing) {
    if (++searches_ > max_searches) return {};
    for (const std::string_view other : defined_) {
      if (kind == Kind::nothing && looks_misspelt(name, other)) return std::string(other);
    }
    for (const auto& [other, kinds] : kinds_) {
      if ((kind == Kind::nothing || std::ranges::count(kinds, kind) > 0) &&
          looks_misspelt(name, other))
        return std::string(other);
    }
    return {};
  }

  /// A name with no definition is rightly used as a tag that is compared later, or for an entity
  /// that is reached by a computed number.
  void check_unknown(const Field& name) {
    if (tags_.contains(name.text)) return;
    const std::string meant = nearest(name.text);
    constexpr std::array made_by_use{Kind::facility,     Kind::queue, Kind::savevalue,
                                     Kind::logic_switch, Kind::chain, Kind::parameter};
    const bool has_purpose =
        !tags_.empty() || std::ranges::any_of(made_by_use, [this](Kind k) { return computed(k); });
    if (meant.empty() && has_purpose) return;
    source_.warn(name, name.quoted() + " is not defined, so it stands for an arbitrary number; " +
                           (meant.empty() ? "define it with EQU" : "did you mean " + meant + "?"));
  }

  /// An entity's number is of use only to reach it by, or as a tag.
  void check_bare(const Field& name, const std::vector<Kind>& kinds) {
    if (std::ranges::any_of(kinds, [this](Kind kind) { return computed(kind); })) return;
    const auto holds_value = [](Kind kind) {
      return kind == Kind::savevalue || kind == Kind::parameter || kind >= Kind::function;
    };
    const auto valued = std::ranges::find_if(kinds, holds_value);
    if (valued == kinds.end() && tags_.contains(name.text)) return;
    const bool queue = std::ranges::count(kinds, Kind::queue) > 0;
    const Kind kind = valued != kinds.end() ? *valued : queue ? Kind::queue : kinds.front();
    source_.warn(name, name.quoted() + " stands here for the number of the " + name_of(kind) +
                           ", not for its value; did you mean " + usual_attribute(kind, name.text) +
                           "?");
  }

  std::set<std::pair<Kind, std::uint32_t>> changed_entities() const {
    std::set<std::pair<Kind, std::uint32_t>> changed;
    const auto add = [&changed](const Ref& ref) { changed.emplace(ref.kind, ref.index); };
    Code::for_each_version(code_, [&](std::uint32_t /*index*/, const Block& block) {
      add(block.entity);
      add(block.parameter);
    });
    for (const Control& control : code_.controls) add(control.target);
    const auto add_items = [&](const auto& self, const std::vector<Item>& items) -> void {
      for (const Item& item : items) {
        add(code_.nodes[item.value].entity);
        self(self, item.body);
      }
    };
    for (const Transput& transput : code_.transputs) {
      if (transput.action == Transput::Action::get) add_items(add_items, transput.items);
    }
    return changed;
  }

  /// Q$LIEN is the length of a queue that nothing joins.
  void check_never_changed() {
    const auto changed = changed_entities();
    for (const Kind kind : {Kind::facility, Kind::storage, Kind::queue, Kind::savevalue,
                            Kind::logic_switch, Kind::chain, Kind::parameter, Kind::group}) {
      if (changed.contains({kind, none})) continue;
      for (std::uint32_t i = 0; i < code_.entities[at(kind)].size(); ++i) {
        const std::string& name = code_.entity(kind, i).name;
        if (!is_name(name) || defined_.contains(name) || changed.contains({kind, i})) continue;
        const std::string meant = nearest(name, kind);
        source_.warn(mentions_.first[at(kind)][i].where,
                     "the " + name_of(kind) + " " + name + " is read, but nothing ever changes it" +
                         (meant.empty() ? "" : "; did you mean " + meant + "?"));
      }
    }
  }

  const Code& code_;
  const Mentions& mentions_;
  Source& source_;
  std::map<std::string_view, std::vector<Kind>> kinds_;
  std::set<std::string_view> defined_;  // by EQU, or as a block's label
  std::set<std::string_view> kept_;
  std::set<std::string_view> tags_;  // kept in one place, and compared in another
  int searches_ = 0;
};

}  // namespace

void warn_of_slips(const Code& code, const Mentions& mentions, Source& source) {
  SlipFinder(code, mentions, source).find();
}

}  // namespace tidewarp::gpss::detail
