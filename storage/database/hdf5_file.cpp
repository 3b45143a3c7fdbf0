#include "storage/database/hdf5_file.h"

#include "storage/database/layout.h"

namespace taplobe {

FileContents contents_of(const Tree& root, const std::string& name) {
  check_format(root, name);
  FileContents contents{.format = "taplobe HDF5", .model = model_in(root)};
  if (root.has("simulated")) {
    contents.findings.push_back(simulated_finding());
  }
  std::vector<const Tree*> holders = root.items("measurements");
  holders.push_back(&root);
  for (const Tree* holder : holders) {
    for (const Tree* frf : holder->items("frfs")) {
      contents.frfs.push_back(frf_from(*frf));
    }
  }
  for (const Tree* recording : root.items("recordings")) {
    contents.recordings.push_back(recording_from(*recording));
  }
  std::erase_if(contents.recordings, [](const Recording& one) { return one.length() < 2; });
  if (contents.frfs.empty() && contents.recordings.empty() && !contents.model) {
    contents.skipped.push_back("A database file of the kind " + root.text("kind") +
                               ", which holds no signal; see it with taplobe db show.");
  }
  return contents;
}

FileContents read_hdf5(std::string_view bytes, const std::string& name) {
  try {
    return contents_of(decode_tree(bytes), name);
  } catch (const NewerFormat&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(name + ": cannot be read: " + error.what() +
                     ". Get a whole copy of it, or export its data as CSV or UFF.");
  }
}

std::string hdf5_bytes(const FileContents& contents) {
  Tree root;
  if (has_code(contents.findings, kSimulated)) {
    root.set("simulated", 1);
  }
  for (const Frf& frf : contents.frfs) {
    root.append("frfs", to_tree(frf));
  }
  for (const Recording& recording : contents.recordings) {
    root.append("recordings", to_tree(recording));
  }
  if (contents.model) {
    root.groups["model"] = to_tree(*contents.model);
  }
  return file_bytes(std::move(root), "export");
}

}  // namespace taplobe
