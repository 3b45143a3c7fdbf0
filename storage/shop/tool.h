#pragma once

#include <filesystem>
#include <future>
#include <optional>
#include <string>
#include <vector>

#include "storage/shop/cut_draft.h"
#include "storage/shop/machines.h"
#include "storage/shop/stored_cuts.h"

namespace taplobe {

/// The three milling cuts that stand side by side: 75% of the diameter or wider, 25% or wider, and
/// narrower.
enum class CutRole { slot, half, finishing };

std::string to_string(CutRole role);
std::optional<CutRole> role_of(const Cut& cut);  ///< Empty on a lathe.

/// `slot`, `30% down` or `turning`: for a cut that is given no name.
std::string name_for(const Cut& cut);

/// A configuration as a tool of its machine, with its named cuts, as they were when this was made.
class Tool {
 public:
  explicit Tool(Configuration configuration);

  const Configuration& configuration() const { return configuration_; }
  const std::string& name() const { return configuration_.name(); }
  std::filesystem::path database() const;
  const StoredMachine& machine() const { return machine_; }
  const Attributes& attributes() const { return attributes_; }
  const std::vector<StoredCut>& cuts() const { return cuts_; }  ///< The last saved first.
  const Findings& findings() const { return findings_; }        ///< Of damaged files.

  std::optional<std::string> text(const std::string& attribute) const;

  /// In SI: the attribute or, for want of it, that key of the last saved cut that has it.
  std::optional<double> value(const std::string& attribute) const;

  std::optional<int> number() const;  ///< The attribute `tool_number`, as 7 or T7.
  bool is_on_lathe() const;

  /// The attributes that make it this assembly and no other.
  Attributes geometry() const;

  /// Sets the operation and the geometry from the attributes, where the draft leaves them out.
  void fill(CutDraft& draft) const;

  /// The same for the geometry that only the last saved cut states.
  void fill_from_last_cut(CutDraft& draft) const;

  /// The text to store: without what fill() brought, so that the cut follows the attributes.
  std::string own_text(CutDraft draft) const;

  /// The cut with the tool's feed written into it; empty if it has one of its own, or the tool
  /// none.
  std::optional<StoredCut> with_tools_feed(StoredCut cut) const;

  /// The cut with the coefficients that were measured for this tool, within the machine's limits.
  /// Throws InputError where the machine's record is damaged.
  Cut applied(Cut cut) const;

  /// Gives the draft the force that was learnt with the updated model, if in its material.
  void use_learnt_force(CutDraft& draft) const;

  /// A stop where a milling cut names another diameter or other teeth than the attributes do.
  std::optional<Finding> other_cutter(const Cut& cut) const;

  CutDraft draft_of(const StoredCut& cut) const;  ///< Not filled.
  Cut cut_of(const StoredCut& cut) const;         ///< Filled and applied.

  /// A slot, half the diameter or a tenth of it, that is not stored. All else is as in the last
  /// saved cut in that material; for want of one, the geometry is the tool's. Empty on a lathe,
  /// and where the diameter or the teeth are not known.
  std::optional<StoredCut> standard_cut(CutRole role, const std::string& material) const;

  /// The stored cut of that id or name. `material` chooses among namesakes. Throws InputError if
  /// that leaves several.
  std::optional<StoredCut> find_stored_cut(const std::string& name,
                                           const std::optional<std::string>& material) const;

  /// The same, or else the standard cut of that name.
  std::optional<StoredCut> find_cut(const std::string& name,
                                    const std::optional<std::string>& material) const;

  /// The same, but throws InputError, with the names that it has, where there is none.
  StoredCut require_cut(const std::string& name, const std::optional<std::string>& material) const;

  /// The one that was last approved or, for want of that, last saved.
  std::optional<StoredCut> usual_cut(const std::optional<std::string>& material) const;

  std::vector<std::string> materials() const;  ///< Of its stored cuts.

 private:
  std::string origin_of(const std::string& attribute) const;

  Configuration configuration_;
  Findings machine_findings_;
  Findings findings_;
  StoredMachine machine_;
  Attributes attributes_;
  std::vector<StoredCut> cuts_;
  std::shared_future<std::optional<StoredFit>> updated_;  ///< Read when it is first needed.
};

}  // namespace taplobe
