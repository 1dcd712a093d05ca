#include "config/import/csv_neighbours.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>
#include <set>

#include "config/import/csv_columns.hpp"
#include "config/import/csv_halves.hpp"
#include "config/import/csv_prose.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

class NeighbourChecker {
public:
    NeighbourChecker(std::vector<Draft>& drafts, const AddressIndex& index, const Sheet& sheet, Problems& problems)
        : drafts_(drafts), index_(index), sheet_(sheet), problems_(problems) {}

    void check() {
        check_widths();
        check_overlaps();
        check_bits();
        check_shared_registers();
        check_for_devices();
        check_sign_registers();
    }

private:
    std::string text(const Draft& draft, Column column) const { return sheet_.cell(*draft.row, column).text; }

    /// A type without a width is 16 bits, unless the addresses leave room for more.
    void check_widths() {
        struct Gaps {
            int of_one = 0;
            int of_two = 0;
            int all = 0;
            const Draft* first = nullptr;
        };
        std::map<std::string, Gaps> by_word;
        bool has_wide_integers = false;
        for (auto& draft : drafts_) {
            if (!draft.is_kept() || draft.bits) continue;
            has_wide_integers = has_wide_integers || (draft.registers > 1 && is_one_of(draft.family, "int uint"));
            if (draft.has_width) continue;
            const int gap = index_.gap_after(draft);
            auto& gaps = by_word[text(draft, Column::type)];
            gaps.all += gap != 0 ? 1 : 0;
            gaps.of_one += gap == 1 ? 1 : 0;
            gaps.of_two += gap == 2 ? 1 : 0;
            if (gaps.first == nullptr) gaps.first = &draft;
            if (gap != 1 && !text(draft, Column::type).empty())
                draft.assumptions.emplace_back("its type has no width, so it is read as 16 bits");
        }
        for (auto& draft : drafts_) {
            if (!draft.is_kept() || draft.bits || draft.has_width) continue;
            if (index_.gap_after(draft) != 1 && mentions_wide_type(sheet_.prose(*draft.row)) &&
                !names_a_half(draft.title))
                draft.left_out = "its text speaks of more than 16 bits, which no column gives";
            if (index_.gap_after(draft) != 2) continue;
            if (has_wide_integers && draft.has_type) continue;
            if (has_any_of(lower_case(text(draft, Column::unit)), "wh varh vah")) {
                draft.left_out = "an energy with room for two registers needs a type with a width, such as uint32";
            }
        }
        for (const auto& [word, gaps] : by_word) {
            const bool may_be_wide = word.empty() ? gaps.of_two >= 2 : gaps.of_two >= 1 && !has_wide_integers;
            if (!may_be_wide || gaps.of_one > 0 || gaps.of_two * 2 < gaps.all) continue;
            const auto& family = gaps.first->family;
            problems_.add(gaps.first->row->cells[0].place,
                          fmt::format("rows {} are two addresses apart, so they may be 32 bits wide; add {}, {} or {}",
                                      word.empty() ? "with no type" : "of type " + in_quotes(word),
                                      type_flag(word, family + "32"), type_flag(word, "float32"),
                                      type_flag(word, family + "16")));
        }
    }

    /// Where a row starts inside a value, the table is wrong about the one or the other, or the row is a word of that
    /// value, and so no quantity.
    void check_overlaps() {
        std::vector<std::size_t> doubtful;
        for (std::size_t at = 0; at < drafts_.size(); ++at) {
            const auto& outer = drafts_[at];
            const int gap = index_.gap_after(outer);
            if (!outer.is_kept() || gap == 0 || gap >= outer.registers) continue;
            const auto next = index_.at(outer.location.table, outer.location.address + gap).rows.front();
            const auto& inner = drafts_[next];
            if (!inner.is_kept() || inner.bits) continue;
            const bool reaches_beyond = gap + inner.registers > outer.registers;
            const bool is_part = inner.title.empty() || names_a_half(inner.title) ||
                                 (!outer.title.empty() && inner.title.starts_with(outer.title));
            if (reaches_beyond || !is_part) doubtful.push_back(at);
            if (!reaches_beyond && is_part && !text(inner, Column::unit).empty()) doubtful.push_back(next);
            if (reaches_beyond && outer.family != "string") doubtful.push_back(next);
        }
        for (const auto at : doubtful) drafts_[at].left_out = "its registers overlap another row's";
    }

    void check_bits() {
        const auto is_sixteenth = [&](const Draft& draft) {
            const auto bits = draft.bits;
            return draft.left_out == no_such_bit && bits && bits->high == 16;
        };
        const bool counts_from_one =
            std::ranges::any_of(drafts_, is_sixteenth) &&
            std::ranges::none_of(drafts_, [](const Draft& draft) { return draft.bits && draft.bits->low == 0; });
        for (auto& draft : drafts_) {
            if (draft.bits && counts_from_one)
                draft.left_out = "this table's bits go up to 16, so they may not count from 0";
        }
    }

    /// Rows of different names that each take all of one register are parts of it, or other names for it.
    void check_shared_registers() {
        for (const auto& [place, address] : index_.all()) {
            std::vector<Draft*> whole;
            for (const auto at : address.rows) {
                auto& draft = drafts_[at];
                if (draft.is_kept() && !draft.bits && draft.family != "bool" &&
                    access_of(sheet_, *draft.row) != Access::write)
                    whole.push_back(&draft);
            }
            const auto switches = std::ranges::count_if(whole, &Draft::is_switch);
            const auto is_untyped = [&](const Draft* draft) {
                return !draft->has_width && text(*draft, Column::type).empty();
            };
            const auto untyped = std::ranges::count_if(whole, is_untyped);
            const bool names_differ =
                std::ranges::any_of(whole, [&](const Draft* draft) { return draft->title != whole[0]->title; });
            for (auto* draft : whole) {
                if (draft->is_switch ? switches > 1 : names_differ && untyped > 1 && is_untyped(draft)) {
                    draft->left_out = "it shares its register, and does not say which bits it is";
                } else if (names_differ) {
                    draft->assumptions.emplace_back(
                        "it shares its register with another row, and is read as all of it");
                }
            }
        }
    }

    /// A column of a few values names devices, whatever its heading, if it alone tells apart the rows of an address.
    void check_for_devices() {
        for (const auto column : sheet_.prose_columns) {
            if (std::ranges::count(sheet_.columns | std::views::values, column) != 0) continue;
            std::set<std::string_view> values;
            std::size_t told_apart = 0;
            bool repeats = false;
            for (const auto& [place, address] : index_.all()) {
                std::set<std::string_view> here;
                for (const auto at : address.rows) {
                    if (drafts_[at].bits) continue;
                    repeats = !here.insert(drafts_[at].row->cells[column].text).second || repeats;
                }
                told_apart += here.size() > 1 ? 1 : 0;
                values.merge(here);
            }
            if (repeats || told_apart < 2 || 2 * values.size() > drafts_.size()) continue;
            problems_.add(sheet_.header[column].place, several_devices(sheet_, column));
            return;
        }
    }

    /// Beside "Temperature sign", the row "Temperature" is only the size.
    void check_sign_registers() {
        const auto gives_sign_of = [](const Draft& sign, const Draft& value) {
            const auto name = squeezed(value.title);
            const auto other = squeezed(sign.title);
            return !name.empty() && has_word(sign.title, "sign vorzeichen signe segno") &&
                   !has_word(value.title, "sign vorzeichen signe segno") && other.find(name) != std::string::npos;
        };
        for (std::size_t at = 0; at < drafts_.size(); ++at) {
            auto& draft = drafts_[at];
            if (!draft.is_kept() || draft.family != "uint" || !draft.is_number()) continue;
            if ((at > 0 && gives_sign_of(drafts_[at - 1], draft)) ||
                (at + 1 < drafts_.size() && gives_sign_of(drafts_[at + 1], draft)))
                draft.left_out = "its sign is in another row; add the point by hand, with `formula`";
        }
    }

    std::vector<Draft>& drafts_;
    const AddressIndex& index_;
    const Sheet& sheet_;
    Problems& problems_;
};

}  // namespace

AddressIndex::AddressIndex(const std::vector<Draft>& drafts) {
    for (std::size_t row = 0; row < drafts.size(); ++row) {
        const auto& location = drafts[row].location;
        auto& address = addresses_[{location.table, location.address}];
        address.rows.push_back(row);
        if (location.bit.value_or(0) != 0) address.has_higher_bits = true;
        if (location.bit == 0) ++address.rows_for_bit_zero;
    }
}

int AddressIndex::gap_after(const Draft& draft) const {
    const auto next = addresses_.upper_bound({draft.location.table, draft.location.address});
    return next == addresses_.end() || next->first.first != draft.location.table
               ? 0
               : next->first.second - draft.location.address;
}

void check_against_neighbours(std::vector<Draft>& drafts, const AddressIndex& index, const Sheet& sheet,
                              Problems& problems) {
    NeighbourChecker(drafts, index, sheet, problems).check();
}

}  // namespace rtu2mqtt::importing
