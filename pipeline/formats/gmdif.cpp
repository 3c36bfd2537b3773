#include "pipeline/formats/gmdif.hpp"

#include <fmt/format.h>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// Takes the lines one by one.
class Reader {
 public:
  void take(std::string_view line, std::size_t number) {
    line = trim(line.substr(0, line.find('!')));
    if (line.empty()) return;
    const std::vector<std::string> words = split_cells(line, ' ');
    const std::string first = lower_case(words.empty() ? "" : words[0]);
    if (first == "rem") return;
    if (first == "var" || line[0] == '#') return read_variable(line.substr(line[0] == '#' ? 1 : 3));
    if (first == "begin" && !open_ && words.size() == 2) {
      block_.name = lower_case(words[1]);
      block_.line = number;
      open_ = true;
      return;
    }
    if (!open_) throw InputError("expected VAR, or BEGIN and a name, found " + in_quotes(line));
    if (first == "end") return close();
    if (line[0] == '%') return read_header(line.substr(1));
    for (const std::string& word : words) read_value(word);
  }

  std::vector<GmdifBlock> finish() {
    if (open_ || blocks_.empty())
      throw InputError(open_ ? "the last block has no END" : "expected a block between BEGIN and END");
    return std::move(blocks_);
  }

 private:
  enum class Part { real, imaginary, text };
  // Where one word of a row goes. A complex column takes two.
  struct Slot {
    std::vector<std::complex<double>>* column;
    Part part;
  };

  void read_variable(std::string_view text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos) throw InputError("expected NAME = VALUE");
    const std::string name = lower_case(trim(text.substr(0, std::min(equals, text.find('(')))));
    if (const auto value = parse_number(trim(text.substr(equals + 1)))) block_.variables[name] = *value;
  }

  void read_header(std::string_view text) {
    if (values_ > 0) throw InputError("a header must come before the block's values");
    for (const std::string& word : split_cells(trim(text), ' ')) {
      // A title gives its type in brackets, as a word or as that word's number.
      const std::string title = lower_case(word);
      if (title.ends_with("(string)") || title.ends_with("(2)")) {
        slots_.push_back({nullptr, Part::text});
        continue;
      }
      const std::string name = title.substr(0, title.find('('));
      if (block_.columns.contains(name)) throw InputError("two columns are named " + in_quotes(name));
      std::vector<std::complex<double>>* column = &block_.columns[name];
      slots_.push_back({column, Part::real});
      if (title.ends_with("(complex)") || title.ends_with("(3)")) slots_.push_back({column, Part::imaginary});
    }
  }

  void read_value(const std::string& word) {
    if (slots_.empty()) throw InputError("expected a header that starts with %, found " + in_quotes(word));
    const Slot& slot = slots_[values_ % slots_.size()];
    ++values_;
    if (slot.part == Part::text) return;
    const std::optional<double> value = parse_number(word);
    if (!value) throw InputError("expected a number, found " + in_quotes(word));
    if (slot.part == Part::real) {
      slot.column->emplace_back(*value);
    } else {
      slot.column->back().imag(*value);
    }
  }

  void close() {
    if (values_ == 0 || values_ % slots_.size() != 0)
      throw InputError("the block has no rows, or its last one is incomplete");
    blocks_.push_back(std::move(block_));
    block_ = {};
    slots_.clear();
    values_ = 0;
    open_ = false;
  }

  std::vector<GmdifBlock> blocks_;
  GmdifBlock block_;
  std::vector<Slot> slots_;
  std::size_t values_ = 0;  // read so far in this block; rows may span lines
  bool open_ = false;       // between BEGIN and END
};

}  // namespace

std::vector<GmdifBlock> read_gmdif(const DataFile& file) {
  if (!file.columns.empty() || !file.connection.empty()) {
    throw InputError(file.name + ": `columns` and `connection` do not go with a GMDIF file");
  }
  const std::string text = decode_text(file);
  Reader reader;
  std::size_t number = 0;
  try {
    for (const std::string_view line : split_lines(text)) {
      ++number;
      reader.take(line, number);
    }
    return reader.finish();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: line {}: {}", file.name, number, error.what()));
  }
}

}  // namespace spurcast
