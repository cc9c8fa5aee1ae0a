#pragma once

namespace tidewarp::detail {

/// Why an LP's state is being copied on this thread. The undoable containers make a deep copy for
/// the model, a mark in their undo log for a checkpoint, and go back to that mark for a restore.
///
/// The kernel saves by copy construction, or by assignment to an old checkpoint, and restores by
/// assignment. For a state that has none, destruction and copy construction stand in. One
/// checkpoint may be restored many times. Once one is restored, all later checkpoints of that LP
/// are only ever destroyed.
enum class CopyPurpose { model, checkpoint, restore };

inline thread_local CopyPurpose copy_purpose = CopyPurpose::model;

/// Sets the purpose of the copies made while it lives.
class CopyScope {
 public:
  explicit CopyScope(CopyPurpose purpose) : outer_(copy_purpose) { copy_purpose = purpose; }
  ~CopyScope() { copy_purpose = outer_; }
  CopyScope(const CopyScope&) = delete;
  CopyScope& operator=(const CopyScope&) = delete;

 private:
  CopyPurpose outer_;
};

}  // namespace tidewarp::detail
