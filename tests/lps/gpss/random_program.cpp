#include "random_program.hpp"

#include <array>
#include <string_view>

#include "tidewarp/random.hpp"

namespace tidewarp::test {
namespace {

// In a step, each % is a time; ? is a number from 1 to 3, the same throughout the step; and ! makes
// a label its own. Nothing is held from one step to the next, so there is no deadlock.
constexpr auto steps = std::to_array<std::string_view>({
    " ADVANCE %", " SEIZE DESK?\n ADVANCE %\n RELEASE DESK?",
    " QUEUE LINE?\n SEIZE DESK?\n DEPART LINE?\n ADVANCE %\n RELEASE DESK?",
    " QUEUE HALL\n ENTER ROOM,?\n ADVANCE %\n LEAVE ROOM,?\n DEPART HALL",
    " SEIZE DESK?\n ENTER ROOM\n ADVANCE %\n RELEASE DESK?\n LEAVE ROOM",
    " SAVEVALUE SUM?,((3*X$SUM?+P$KIND)@1000)", " TEST L Q$LINE?,2,A!\n ADVANCE %\nA! MARK",
    " GATE LR SHUT?\n LOGIC S SHUT?\n ADVANCE %\n LOGIC R SHUT?",
    " TEST LE X$BUSY,P$KIND\n SAVEVALUE BUSY+,1\n ADVANCE %\n SAVEVALUE BUSY-,1",
    " ASSIGN TURNS,?\nA! SEIZE DESK?\n ADVANCE %\n RELEASE DESK?\n LOOP TURNS,A!", " PRIORITY ?",
    " TABULATE STAY",
    " SPLIT 1,A!\n ADVANCE %\n TRANSFER ,B!\nA! SEIZE DESK?\n ADVANCE %\n RELEASE DESK?\n"
    "B! ASSEMBLE 2",
    " LINK SHELF!,FIFO,A!\nA! ADVANCE %\n UNLINK SHELF!,A!,1",
    " TRANSFER BOTH,A!,B!\nA! SEIZE LEFT\n ADVANCE %\n RELEASE LEFT\n TRANSFER ,C!\n"
    "B! SEIZE RIGHT\n ADVANCE %\n RELEASE RIGHT\nC! MARK STAMP",
    " PREEMPT CRANE,PR\n ADVANCE %\n RETURN CRANE",
    " TRANSFER .4,,A!\n ADVANCE %\nA! BUFFER",  // The only one that draws.
});

class ProgramWriter {
 public:
  ProgramWriter(std::uint64_t seed, Times times) : random_(seed), times_(times) {}

  std::string write() {
    if (below(2) == 0) text_ += " SIMULATE\n";
    text_ += "ROOM STORAGE 4\nSTAY TABLE M1,0,5,10\n";
    const std::size_t usable = steps.size() - (times_ == Times::random ? 0 : 1);
    for (std::uint64_t segments = 2 + below(4); segments > 0; --segments) {
      add(" GENERATE (6+~)\n ASSIGN KIND,?");
      for (std::uint64_t left = 2 + below(4); left > 0; --left) add(steps[below(usable)]);
      add(" TERMINATE ?");
    }
    constexpr std::array between{"", " RESET\n", " CLEAR\n"};
    return text_ + " START 150\n" + between[below(3)] + " START 250\n";
  }

 private:
  std::uint64_t below(std::uint64_t limit) { return random_() % limit; }

  /// ~ is like %, but one value.
  void add(std::string_view step) {
    const std::string number = std::to_string(1 + below(3));
    const std::string label = "_" + std::to_string(++steps_added_);
    for (const char c : step) {
      if (c == '%' || c == '~') {
        text_ += time(c == '%');
      } else {
        text_ += c == '?' ? number : c == '!' ? label : std::string(1, c);
      }
    }
    text_ += '\n';
  }

  std::string time(bool may_be_a_range) {
    if (times_ == Times::fixed_and_apart) {
      return "(SQR(" + std::to_string(0.5 + 12 * random_.uniform()) + "))";
    }
    constexpr std::array forms{"0", "1", "2", "(RN1@4)", "(RVEXPO(1,2))", "2,2"};
    return forms[below(forms.size() - (may_be_a_range ? 0 : 1))];
  }

  Random random_;
  Times times_;
  std::string text_;
  int steps_added_ = 0;
};

}  // namespace

std::string random_program(std::uint64_t seed, Times times) {
  return ProgramWriter(seed, times).write();
}

}  // namespace tidewarp::test
