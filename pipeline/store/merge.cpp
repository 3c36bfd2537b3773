#include "pipeline/store/merge.hpp"

#include <mpi.h>

#include <optional>

#include "pipeline/plan/block.hpp"
#include "pipeline/run/signals.hpp"
#include "pipeline/store/hdf5.hpp"

namespace spurcast {
namespace {

using Visit = std::function<void(std::uint64_t, std::span<const std::byte>, const std::string&)>;

void visit_my_blocks(int reader, int readers, const BlockLayout& layout, const std::vector<std::string>& files,
                     std::vector<std::uint8_t>& found, const Visit& visit) {
  for (std::size_t i = reader; i < files.size(); i += readers) {
    read_journal(layout, files[i],
                 [&](std::uint64_t block, std::span<const std::byte> bytes, const std::string& reasons) {
                   visit(block, bytes, reasons);
                   found[block] = 1;
                   return !stop_requested();
                 });
  }
}

class Datasets {
 public:
  Datasets(const BlockLayout& layout, hid_t file) : layout_(layout) {
    for (const Task& task : layout.stage().tasks()) {
      std::vector<h5::Id>& row = datasets_.emplace_back();
      for (const Result& result : task.results) row.emplace_back(H5Dopen2(file, result.name.c_str(), H5P_DEFAULT));
    }
  }

  void write(std::uint64_t block, std::span<const std::byte> bytes) const {
    const BlockExtent extent = layout_.extent(block);
    const std::vector<Result>& results = layout_.stage().tasks()[extent.task].results;
    for (std::size_t i = 0; i < results.size(); ++i) {
      const hid_t type = h5::native_type(results[i].type);
      const std::size_t elements = results[i].point_bytes() / H5Tget_size(type);
      h5::write_range(datasets_[extent.task][i], type, extent.first * elements, extent.points * elements, bytes.data());
      bytes = bytes.subspan(padded_bytes(results[i], extent.points));
    }
  }

 private:
  const BlockLayout& layout_;
  std::vector<std::vector<h5::Id>> datasets_;
};

}  // namespace

std::vector<std::uint8_t> find_blocks(const Ranks& ranks, const BlockLayout& layout,
                                      const std::vector<std::string>& block_files) {
  std::vector<std::uint8_t> found(layout.count());
  ranks.together([&] {
    visit_my_blocks(ranks.rank(), ranks.size(), layout, block_files, found,
                    [](std::uint64_t, std::span<const std::byte>, const std::string&) {});
  });
  ranks.unite(found);
  return found;
}

std::vector<std::uint8_t> merge_blocks(const Ranks& ranks, const BlockLayout& layout,
                                       const std::vector<std::string>& block_files, const std::filesystem::path& path,
                                       Reasons& reasons) {
  // Opening a file on all ranks costs more than rank 0 needs to copy a small stage alone.
  constexpr std::uint64_t least_shared_bytes = 8 << 20;
  std::uint64_t bytes = 0;
  for (const Task& task : layout.stage().tasks()) bytes += task.axes.points() * task.point_bytes();
  const bool shared = ranks.size() > 1 && bytes >= least_shared_bytes;

  std::vector<std::uint8_t> found(layout.count());
  std::optional<h5::Id> file;
  const bool takes_part = shared || ranks.is_root();
  ranks.together([&] {
    if (!takes_part) return;
    const h5::Id access = h5::file_access();
    if (shared) {
      h5::check(H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL));
      h5::check(H5Pset_all_coll_metadata_ops(access, true));  // one rank reads the headers for all
    }
    file.emplace(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
  });
  // Closing is collective: after a failure every rank reaches it, by the exception that they all throw.
  ranks.together([&] {
    if (!takes_part) return;
    const Datasets datasets(layout, *file);
    visit_my_blocks(shared ? ranks.rank() : 0, shared ? ranks.size() : 1, layout, block_files, found,
                    [&](std::uint64_t block, std::span<const std::byte> values, const std::string& encoded) {
                      datasets.write(block, values);
                      reasons.add_encoded(encoded);
                    });
  });
  ranks.together([&] {
    if (!takes_part) return;
    h5::check(H5Fflush(*file, H5F_SCOPE_LOCAL));  // under MPI-IO this syncs each node's own writes
    file->close();
  });
  for (const std::string& theirs : ranks.gather(reasons.encode())) reasons.add_encoded(theirs);
  ranks.unite(found);
  return found;
}

}  // namespace spurcast
