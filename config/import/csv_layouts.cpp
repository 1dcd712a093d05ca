#include "config/import/csv_layouts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "config/import/csv_halves.hpp"
#include "config/import/csv_neighbours.hpp"
#include "config/import/csv_prose.hpp"
#include "config/import/csv_register_parts.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

/// Users copy a flag as it stands, so it has a gap for whatever the type's cell does not say.
std::string type_to_suggest(std::string_view word) {
    const auto digits = word.substr(std::min(word.find_first_of("0123456789"), word.size()));
    const auto size = parse_finite(digits.substr(0, digits.find_first_not_of("0123456789."))).value_or(0);
    if (!factor_in(word).is_hinted || !is_power_of_ten(size) || size == 1) return "TYPE*SCALE";
    return "TYPE*" + number_text(std::min(size, 1 / size));
}

class LayoutReader {
public:
    LayoutReader(const Sheet& sheet, const Answers& answers, const NumberReader& numbers, Problems& problems)
        : sheet_(sheet), answers_(answers), numbers_(numbers), problems_(problems) {}

    std::vector<Draft> read(const std::vector<Location>& locations) {
        for (std::size_t at = 0; at < locations.size(); ++at) {
            drafts_.push_back(
                {.row = &sheet_.rows[at], .title = sheet_.title_of(sheet_.rows[at]), .location = locations[at]});
        }
        index_ = AddressIndex(drafts_);
        const auto typed =
            std::ranges::count_if(drafts_, [&](const Draft& draft) { return !text(draft, Column::type).empty(); });
        nearly_all_have_types_ = 10 * static_cast<std::size_t>(typed) > 9 * drafts_.size();
        settle_count();
        settle_string_size();
        settle_bit_words();
        for (auto& draft : drafts_) {
            if (const auto read = read_layout(draft); !read) draft.left_out = read.error();
        }
        join_halves(drafts_, sheet_);
        check_against_neighbours(drafts_, index_, sheet_, problems_);
        return std::move(drafts_);
    }

private:
    std::string text(const Draft& draft, Column column) const { return sheet_.cell(*draft.row, column).text; }

    /// A length may count bytes or registers; the rows whose type has a width show which.
    void settle_count() {
        int votes_for_bytes = 0;
        for (const auto& draft : drafts_) {
            const auto type = read_type(text(draft, Column::type));
            const auto count = numbers_.certain_number(text(draft, Column::count));
            if (!count) continue;
            if (type && type->family != "string" && type->size >= 16) {
                if (count == type->size / 8) ++votes_for_bytes;
                if (count == type->size / 16) --votes_for_bytes;
            } else if (const int gap = index_.gap_after(draft); gap != 0) {
                if (count == 2 * gap) ++votes_for_bytes;
                if (count == gap) --votes_for_bytes;
            }
        }
        count_is_bytes_ = votes_for_bytes > 0;
    }

    /// The 8 of string[8] counts characters, unless the next rows are that many registers on and never nearer.
    void settle_string_size() {
        for (const auto& draft : drafts_) {
            const auto word = lower_case(text(draft, Column::type));
            const auto type = read_type(word);
            const int gap = index_.gap_after(draft);
            if (!type || type->family != "string" || gap == 0) continue;
            if (gap < type->size || has_any_of(word, "char")) {
                string_size_is_registers_ = false;
                return;
            }
            string_size_is_registers_ = string_size_is_registers_ || gap == type->size;
        }
    }

    /// "Bit16" is a width, unless there is also one such as "Bit3".
    void settle_bit_words() {
        bit_words_are_positions_ = std::ranges::any_of(drafts_, [&](const Draft& draft) {
            const auto found = split_off_bits(text(draft, Column::type));
            return found && found->text.empty() && !is_one_of(std::to_string(found->bits.low), "1 8 16 32 64");
        });
    }

    Result<int> stated_registers(const Draft& draft) const {
        for (const auto column : {Column::count, Column::bytes}) {
            auto cell = sheet_.cell(*draft.row, column);
            if (cell.text.empty()) continue;
            bool is_bytes = column == Column::bytes || count_is_bytes_;
            if (const auto words = words_of(cell.text);
                words.size() == 2 && is_one_of(words[1], "byte bytes word words register registers")) {
                is_bytes = words[1].starts_with("byte");
                cell.text = words[0];
            }
            const auto count = numbers_.number(cell);
            if (!count || *count < 1 || *count > 0x10000 || !is_whole(*count))
                return fail("its length is not a whole number");
            return static_cast<int>(is_bytes ? (*count + 1) / 2 : *count);
        }
        if (draft.location.registers == Location::no_range) return fail("its last address is not one after its first");
        return draft.location.registers;
    }

    /// Also takes the bits that the type's cell names.
    Result<TypeTerm> read_term(Draft& draft) const {
        auto word = text(draft, Column::type);
        if (const auto found = split_off_bits(word);
            found && answers_.type(word) == nullptr &&
            (bit_words_are_positions_ || !found->text.empty() || found->bits.low != found->bits.high)) {
            draft.bits = found->bits;
            word = found->text.empty() ? "uint" : found->text;
        }
        if (const auto* named = answers_.type(word)) {
            draft.factor = {named->scale.value_or(1), 1};
            return named->term;
        }
        draft.has_type = !word.empty();
        if (!draft.has_type) return TypeTerm{"uint"};
        if (const auto term = read_type(word)) return *term;
        if (std::ranges::any_of(words_of(word),
                                [](const std::string& part) { return part.size() > 1 && read_byte_mark(part); }))
            return fail("its type is not known, and may be part of a register; give a plain type and a column Bit");
        return fail(
            fmt::format("its type is not known; fill in {}, like int16*0.1", type_flag(word, type_to_suggest(word))));
    }

    /// The next row, or rows for its bits, may still show that it is one register.
    bool denies_type(const Draft& draft) const {
        if (index_.gap_after(draft) == 1 || index_.at(draft.location.table, draft.location.address).rows.size() > 1)
            return false;
        return nearly_all_have_types_ && !draft.row->cells[sheet_.columns.at(Column::type)].text.empty();
    }

    Result<void> read_layout(Draft& draft) const {
        if (is_one_of(squeezed(draft.title), "reserved reserve reserviert unused notused spare 保留") ||
            squeezed(text(draft, Column::type)).starts_with("reserved")) {
            return fail(reserved_row);
        }
        if (draft.location.is_contradicted) return fail("its two columns of addresses do not agree");
        const auto stated = stated_registers(draft);
        if (!stated) return fail(stated.error());
        const auto term = read_term(draft);
        if (is_one_of(draft.location.table, "coil discrete")) {
            const bool is_small =
                !term || !draft.has_type || term->family == "bool" || term->size == 8 || answers_.type("") != nullptr;
            if (*stated > 1 || !is_small) return fail("a coil or a discrete input is a single bit");
            draft.family = "bool";
            draft.has_type = true;
            return {};
        }
        if (!term) return fail(term.error());
        if (!draft.has_type && denies_type(draft))
            return fail("its type is a dash, where nearly every row has one; if it is a number, add --type");
        draft.family = term->family == "bool" ? "uint" : term->family;
        if (const auto sign = lower_case(text(draft, Column::sign));
            !sign.empty() && is_one_of(draft.family, "int uint")) {
            const auto yes = read_yes_or_no(sign);
            if (!yes && !is_one_of(sign, "signed unsigned s u")) return fail("it is neither signed nor unsigned");
            const bool heading_is_unsigned =
                squeezed(sheet_.header[sheet_.columns.at(Column::sign)].text) == "unsigned";
            draft.family = (yes ? *yes != heading_is_unsigned : sign[0] == 's') ? "int" : "uint";
            draft.has_type = true;
        } else if (draft.family == "uint" && !draft.bits && term->family != "bool") {
            read_sign_from_prose(draft);
        }
        auto sized = term->family == "string" ? size_string(draft, *term, *stated) : size_number(draft, *term, *stated);
        if (!sized) return sized;
        if (count_is_bytes_ && all_digits(text(draft, Column::count)) && draft.registers != index_.gap_after(draft))
            draft.assumptions.emplace_back("its length is taken as bytes, and not as registers or a number of values");
        if (draft.location.address + draft.registers > 0x10000) return fail("it reaches past address 65535");
        return read_byte_order(draft, *term).and_then([&] { return place_bits(draft, *term); });
    }

    void read_sign_from_prose(Draft& draft) const {
        const auto prose = sheet_.prose(*draft.row);
        if (!says_signed(prose) &&
            (draft.has_type || !(table_is_signed_ || explains_both_signs(prose) || has_range_below_zero(prose))))
            return;
        if (draft.has_type) draft.assumptions.emplace_back("read as signed, as its text says");
        draft.family = "int";
        draft.has_type = true;
    }

    Result<void> size_string(Draft& draft, const TypeTerm& term, int stated) const {
        const int gap = index_.gap_after(draft);
        draft.registers = stated == 2 * gap ? gap : stated;
        if (stated == 0) {
            draft.registers = string_size_is_registers_ ? term.size : (term.size + 1) / 2;
            if (draft.registers != gap && !string_size_is_registers_) {
                draft.assumptions.emplace_back("the number in its type is taken as characters, two a register");
            }
        }
        if (draft.registers < 1 || draft.registers > 123) return fail("a string needs a length of 1 to 123 registers");
        return {};
    }

    static Result<void> size_number(Draft& draft, const TypeTerm& term, int stated) {
        const int size = term.family == "bool" ? 0 : term.size;
        const int implied = size != 0 ? (size + 15) / 16 : (term.family == "float" ? 2 : 1);
        draft.registers = stated != 0 ? stated : implied;
        draft.has_width = stated != 0 || size != 0 || is_one_of(term.family, "float bool");
        if (size != 0 && draft.registers != implied) return fail("its length does not fit its type");
        const bool is_field = size < 16 && is_one_of(draft.family, "int uint");
        if ((size % 16 != 0 && !is_field) ||
            !is_one_of(draft.type(), "uint16 int16 uint32 int32 uint64 int64 float16 float32 float64 bcd16 bcd32")) {
            return fail("no type has its length");
        }
        return {};
    }

    Result<void> read_byte_order(Draft& draft, const TypeTerm& term) const {
        const bool has_words = draft.family != "string" && draft.registers > 1;
        draft.order = term.size == 8 && draft.family != "string" ? "" : term.order;
        if (const auto cell = text(draft, Column::order); !cell.empty()) {
            draft.order = read_order(cell);
            if (draft.order.empty()) draft.order = unclear_order;
        }
        if (draft.order.empty() && has_words) draft.order = order_in(sheet_.prose(*draft.row));
        if (draft.order.empty() && has_words && answers_.flags.order.empty()) draft.order = order_of_table_;
        if (draft.order == unclear_order) {
            if (answers_.flags.order.empty())
                return fail("its byte order is not clear; add --order cdab or --order dcba");
            draft.order = answers_.flags.order;
        }
        if (draft.order.empty() && has_words) draft.order = answers_.flags.order;
        return {};
    }

    /// Bits may be in the type, the address, a column of their own or, for want of one, the unit's.
    Result<void> place_bits(Draft& draft, const TypeTerm& term) const {
        const auto marked_byte = read_byte_mark(text(draft, Column::bit));
        if (const auto cell = text(draft, Column::bit); !cell.empty()) {
            draft.bits = marked_byte ? marked_byte : read_bits(cell);
            if (!draft.bits) return fail("its bit is not one such as 3 or 4-7");
        } else if (const auto found = split_off_bits(text(draft, Column::unit));
                   found && found->text.empty() && !draft.bits) {
            draft.bits = found->bits;
        }
        const bool is_bool = term.family == "bool";
        const int field = !is_bool && draft.family != "string" && term.size < 16 ? term.size : 0;
        const auto& [rows, has_higher_bits, rows_for_bit_zero] =
            index_.at(draft.location.table, draft.location.address);
        const bool needs_byte = !draft.bits && !draft.location.bit && rows.size() > 1 && draft.registers == 1 &&
                                !is_bool && is_one_of(draft.family, "int uint");
        if (needs_byte) draft.bits = byte_in(sheet_.prose(*draft.row));
        // Some manuals say "byte" for each word of a value.
        if (marked_byte && (rows.size() == 1 || draft.registers > 1))
            return fail("it is marked high or low, and may be a byte or a word");
        const bool is_named_byte = marked_byte || (needs_byte && draft.bits);
        auto first = draft.location.bit;
        if (first == 0 && !is_bool && !draft.location.bit_is_certain && (!has_higher_bits || rows_for_bit_zero > 1)) {
            first.reset();
        }
        if (first == 0 && !draft.location.bit_is_certain && draft.bits) first.reset();
        if (!first && !draft.bits && (is_bool || field != 0) && has_higher_bits && rows_for_bit_zero == 0) first = 0;
        if (!first && field == 8 && !term.order.empty()) first = term.order == "abcd" ? 0 : 8;

        if (first && !draft.bits) draft.bits = {*first, *first + std::max(field, 1) - 1};
        if (first && draft.bits->low != *first) return fail("its row names two different bits");
        if (field != 0 && draft.width() != field) {
            return fail("its type does not say which bits; if it fills the register, add " +
                        type_flag(text(draft, Column::type), draft.family + "16"));
        }
        if (draft.bits && (!is_one_of(draft.family, "int uint") || draft.bits->high >= 16 * draft.registers)) {
            return fail(no_such_bit);
        }
        if (draft.width() == 1 && !is_bool && text(draft, Column::unit).starts_with("0."))
            return fail("it names one bit, but its unit has a factor");
        draft.is_signed_field = (field > 1 || is_named_byte) && draft.family == "int";
        draft.is_switch = is_bool && !draft.bits;
        if (draft.is_switch && draft.registers > 1)
            return fail("it has several registers, and does not say which bit it is");
        return {};
    }

    const Sheet& sheet_;
    const Answers& answers_;
    const NumberReader& numbers_;
    Problems& problems_;
    const bool table_is_signed_ = says_signed(sheet_.preamble);
    const std::string order_of_table_ = order_in(sheet_.preamble);
    std::vector<Draft> drafts_;
    AddressIndex index_;
    bool nearly_all_have_types_ = false;
    bool count_is_bytes_ = false;
    bool string_size_is_registers_ = false;
    bool bit_words_are_positions_ = false;
};

}  // namespace

std::vector<Draft> read_layouts(const Sheet& sheet, const std::vector<Location>& locations, const Answers& answers,
                                const NumberReader& numbers, Problems& problems) {
    return LayoutReader(sheet, answers, numbers, problems).read(locations);
}

}  // namespace rtu2mqtt::importing
