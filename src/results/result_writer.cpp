#include "results/result_writer.hpp"

#include <algorithm>
#include <stdexcept>

#include "results/hdf5/seal.hpp"

#include "results/study_as_run.hpp"

namespace headroom::results {
namespace {

constexpr std::uint64_t kCopiedAtOnce = std::uint64_t{1} << 19;

/// A run that takes the name also removes this one's scratch files, at any point of their writing.
[[noreturn]] void rethrow_with_cause(const Destination& destination) {
  destination.require_ours();
  throw;
}

}  // namespace

ResultWriter::ResultWriter(Destination& destination, Job& job, const Header& header) try
    : destination_(&destination),
      job_(&job),
      first_sample_(header.first_sample()),
      scratch_(destination.path()),
      file_(hdf5::File::create(scratch_.path(), destination.path())),
      columns_(scratch_.path(), destination.path(), true) {
  lay_out(file_->root(), header);
  job.reserve_columns(file_->root(), [&](const SampleColumn& column) {
    places_.push_back(ColumnPlace::of(column.dataset, column.type));
    places_.back().offset = column.dataset.offset();
    checksums_.emplace_back(0);
  });
} catch (const RunError&) {
  rethrow_with_cause(destination);
}

void ResultWriter::lay_out(const hdf5::Group& root, const Header& header) const {
  root.add_coordinate("year", job_->study().years).describe("1", "calendar year");
  root.add_dimension("sample", header.samples);
  job_->lay_out(root);
}

std::uint64_t ResultWriter::store(const ColumnPiece& piece) {
  const ColumnPlace& place = places_.at(piece.column);
  const std::uint64_t position = piece.first - first_sample_;
  if (piece.row >= place.rows || piece.first < first_sample_ ||
      position + piece.values.size() / place.value_bytes() > place.samples) {
    throw std::logic_error("samples lie outside " + place.path);
  }
  columns_.write(place.offset_of(piece.row, position), piece.values);
  const std::uint64_t sum = checksum_of(place, piece.row, piece.first, piece.values);
  checksums_[piece.column] += sum;
  return sum;
}

std::vector<std::uint64_t> ResultWriter::copy_samples(const ColumnReader& read, std::uint64_t first,
                                                      std::uint64_t count) {
  std::vector<std::uint64_t> sums(places_.size());
  std::vector<std::byte> buffer(std::min(count, kCopiedAtOnce) * sizeof(double));
  for (std::size_t column = 0; column < places_.size(); ++column) {
    for (std::size_t row = 0; row < places_[column].rows; ++row) {
      for (std::uint64_t done = 0; done < count; done += kCopiedAtOnce) {
        const std::span values(
            buffer.data(), std::min(count - done, kCopiedAtOnce) * places_[column].value_bytes());
        read(column, row, done, values);
        sums[column] += store({column, row, first + done, values});
      }
    }
  }
  return sums;
}

void ResultWriter::copy_samples(const SavedResult& source) {
  const std::vector<std::uint64_t> sums = copy_samples(
      source.column_reader(places_), source.header().first_sample(), source.header().samples_done);
  for (std::size_t i = 0; i < sums.size(); ++i) source.require_checksum(places_[i].path, sums[i]);
}

void ResultWriter::copy_samples(const ResultWriter& source, std::uint64_t count) {
  const std::vector<std::uint64_t> sums = copy_samples(
      [&](std::size_t column, std::uint64_t row, std::uint64_t first, std::span<std::byte> values) {
        source.columns_.read(source.places_[column].offset_of(row, first), values);
      },
      source.first_sample_, count);
  for (std::size_t i = 0; i < sums.size(); ++i) source.require_own_checksum(i, sums[i]);
}

void ResultWriter::require_own_checksum(std::size_t column, std::uint64_t sum) const {
  if (sum == checksums_[column]) return;
  throw RunError("\"" + scratch_.path() + "\" was damaged during the run, in " +
                 places_[column].path);
}

hdf5::Group ResultWriter::write_results(const hdf5::Group& root, const Header& header) const {
  hdf5::Group provenance = write_header(root, header);
  write_study_as_run(provenance, job_->study().document);
  write_state(provenance, job_->state());
  ColumnChecksums checksums;
  for (std::size_t i = 0; i < places_.size(); ++i)
    checksums[places_[i].path] = stored_checksum(checksums_[i]);
  write_checksums(provenance, checksums);
  job_->write(root);
  return provenance;
}

void ResultWriter::checkpoint(const Header& header) try {
  destination_->require_ours();
  columns_.flush();
  const ScratchFile checkpoint(destination_->path());
  {
    const hdf5::File file = hdf5::File::create(checkpoint.path(), destination_->path());
    lay_out(file.root(), header);
    write_column_places(write_results(file.root(), header), scratch_.path(), places_);
    file.finish();
  }
  hdf5::seal(checkpoint.path(), destination_->path());
  destination_->publish(checkpoint, scratch_.path());
  if (!places_.empty()) scratch_.keep();
} catch (const RunError&) {
  rethrow_with_cause(*destination_);
}

bool ResultWriter::is_worth_compressing(const Header& header) const {
  constexpr double kCompressedBytesPerS = 30e6;  // on a slow core
  constexpr double kMostShareOfTime = 0.05;
  constexpr double kLeastBytes = 1e6;
  // A compressed file is all under its seal, which each reader verifies before anything else.
  constexpr double kMostBytes = 1e9;
  const double bytes = job_->footprint().file_bytes(header.samples);
  return header.complete() && bytes >= kLeastBytes && bytes <= kMostBytes &&
         bytes / kCompressedBytesPerS < kMostShareOfTime * header.run_time_s &&
         destination_->free_bytes().value_or(kMostBytes * 2) > 2 * bytes;
}

bool ResultWriter::finish_compressed(const Header& header,
                                     const std::function<bool()>& must_hurry) {
  const ScratchFile packed(destination_->path());
  {
    const auto file =
        hdf5::File::create(packed.path(), destination_->path(), hdf5::Compression::kDeflate);
    lay_out(file.root(), header);
    std::vector<std::byte> buffer(hdf5::kChunkValues * sizeof(double));
    std::size_t next = 0;
    bool hurried = false;
    job_->reserve_columns(file.root(), [&](const SampleColumn& column) {
      const ColumnPlace& place = places_[next];
      std::uint64_t sum = 0;
      for (std::uint64_t row = 0; row < place.rows; ++row) {
        for (std::uint64_t first = 0; first < place.samples; first += hdf5::kChunkValues) {
          hurried = hurried || must_hurry();
          if (hurried) return;
          const std::uint64_t count = std::min(place.samples - first, hdf5::kChunkValues);
          const std::span values(buffer.data(), count * place.value_bytes());
          columns_.read(place.offset_of(row, first), values);
          sum += checksum_of(place, row, first_sample_ + first, values);
          column.dataset.write_row(row, first, {place.type, values.first(count)});
        }
      }
      require_own_checksum(next++, sum);
    });
    if (hurried) return false;
    write_results(file.root(), header);
    file.finish();
  }
  hdf5::seal(packed.path(), destination_->path());
  destination_->publish(packed);
  return true;
}

void ResultWriter::finish(const Header& header, const std::function<bool()>& must_hurry) try {
  if (!file_) throw std::logic_error("a result file is finished twice");
  if (is_worth_compressing(header) && finish_compressed(header, must_hurry)) return file_.reset();
  const hdf5::File& file = *file_;
  write_results(file.root(), header);
  file.finish();
  file_.reset();
  std::vector<hdf5::Stretch> columns;
  columns.reserve(places_.size());
  for (const ColumnPlace& place : places_) {
    columns.push_back({place.offset, place.rows * place.samples * place.value_bytes()});
  }
  hdf5::seal(scratch_.path(), destination_->path(), std::move(columns));
  destination_->publish(scratch_);
} catch (const RunError&) {
  rethrow_with_cause(*destination_);
}

}  // namespace headroom::results
