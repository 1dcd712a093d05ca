#include "config/import/csv_prose.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

/// Words in lower case, numbers with their minus and decimal point, and the signs = and ~.
std::vector<std::string> prose_tokens(std::string_view prose) {
    const auto text = replaced(lower_case(prose), "..", "~");
    const auto digit_at = [&](std::size_t at) { return at < text.size() && is_digit(text[at]); };
    std::vector<std::string> tokens;
    for (std::size_t at = 0; at < text.size();) {
        auto end = at + 1;
        if (digit_at(at) || (text[at] == '-' && digit_at(end))) {
            while (digit_at(end) || (digit_at(end + 1) && (text[end] == '.' || text[end] == ','))) ++end;
        } else if (is_letter(text[at])) {
            while (end < text.size() && is_letter(text[end])) ++end;
        } else if (text[at] != '=' && text[at] != '~') {
            ++at;
            continue;
        }
        tokens.push_back(replaced(text.substr(at, end - at), ",", "."));
        at = end;
    }
    return tokens;
}

/// The first token after `at` that is not one of `links`, or `tokens.size()`.
std::size_t past_links(const std::vector<std::string>& tokens, std::size_t at, std::string_view links) {
    ++at;
    while (at < tokens.size() && is_one_of(tokens[at], links)) ++at;
    return at;
}

std::optional<double> number_at(const std::vector<std::string>& tokens, std::size_t at) {
    return at < tokens.size() && !is_letter(tokens[at][0]) ? parse_finite(tokens[at]) : std::nullopt;
}

struct SpokenRange {
    double low = 0;
    double high = 0;
    bool has_decimals = false;  ///< Also where they are zeros, as in 0.0 to 10.0.
};

bool is_written_with_decimals(std::string_view number) {
    return has_any_of(number, ".") && !number.ends_with(".000");
}

/// The ends of "-40 to 80", "0 %--99.9 %" or "5...30", wherever they are in the text.
std::vector<SpokenRange> ranges_in(std::string_view prose) {
    auto text = lower_case(prose);
    for (const auto* dash : {"−", "–"}) text = replaced(text, dash, "-");
    for (const auto* link : {"--", "%-", "…", " - ", " à ", " до ", "至", "到"}) text = replaced(text, link, "~");
    // A hyphen that follows a number or a word, as in a date, is no minus.
    for (std::size_t at = 1; at < text.size(); ++at) {
        if (text[at] == '-' && (is_digit(text[at - 1]) || is_letter(text[at - 1]))) text[at] = '~';
    }
    const auto tokens = prose_tokens(text);
    std::vector<SpokenRange> ranges;
    for (std::size_t at = 0; at < tokens.size(); ++at) {
        const auto low = number_at(tokens, at);
        if (!low) continue;
        const auto link = past_links(tokens, at, "c f k v a w hz");
        if (link == tokens.size()) continue;
        const auto high = is_one_of(tokens[link], "to bis ~") ? number_at(tokens, link + 1) : std::nullopt;
        if (!high || *high <= *low) continue;
        ranges.push_back(
            {*low, *high, is_written_with_decimals(tokens[at]) || is_written_with_decimals(tokens[link + 1])});
    }
    return ranges;
}

/// The numbers in the text, without their signs. Several commas divide a list, and are no decimal marks.
std::vector<double> sizes_in(std::string_view prose) {
    std::vector<double> sizes;
    for (const auto& token : prose_tokens(prose)) {
        const bool is_list = std::ranges::count(token, '.') > 1;
        for (const auto numeral : split(token, is_list ? '.' : ' ')) {
            if (const auto number = parse_finite(numeral)) sizes.push_back(std::abs(*number));
        }
    }
    return sizes;
}

/// 1 for 10 or 0.1, 2 for 100 or 0.01, and so on; 0 for any other number.
int digits_moved_by(std::optional<double> number) {
    return number && is_power_of_ten(*number) ? std::abs(static_cast<int>(std::lround(std::log10(*number)))) : 0;
}

/// Whether "0-5000 (0-5 kW)" or "0-100 (0-10 V)" only gives a value that is in `unit` again in another one.
bool is_in_other_unit(std::string_view second_list, std::string_view unit, double first_end, double ratio) {
    second_list = second_list.substr(0, second_list.find_first_of(");"));
    if (unit == "%") return first_end == 100 && has_word(second_list, "v vdc");
    const auto larger =
        is_one_of(unit, "mV mA mAh ms mm mbar") ? std::string(unit.substr(1)) : fmt::format("k{}", unit);
    return !unit.empty() && std::lround(ratio) == 1000 && has_word(second_list, lower_case(larger));
}

/// Factors in signs: x10, *0.1, /100, 1/10, 10^-2 and 10倍.
void read_factor_signs(std::string_view prose, SpokenFactor& factor) {
    auto text = replaced(replaced(replaced(prose, "×", "*"), "÷", "/"), "**", " ");
    // These commas divide a range or a list, and the others are decimal marks.
    text = replaced(replaced(replaced(text, "[0,", "[0~"), "0,1,2", "0~2"), "0,", "0.");
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (!is_digit(text[at])) continue;
        auto end = std::min(text.find_first_not_of("0123456789.", at), text.size());
        while (text[end - 1] == '.') --end;
        auto before = std::string_view(text).substr(0, at);
        while (before.ends_with(' ')) before.remove_suffix(1);
        const auto after = std::string_view(text).substr(end);
        const auto size = parse_finite(std::string_view(text).substr(at, end - at));
        const int digits = digits_moved_by(size);
        const bool is_own_word = before.size() < at;
        at = end;
        if (digits == 0) continue;
        const char sign = before.empty() ? ' ' : before.back();
        before.remove_suffix(before.empty() ? 0 : 1);
        // What stands before the sign tells a factor from a date, a choice of 50/100, 0x10 or "max 100".
        const auto head = before.substr(before.find_last_of(" ([,;=_:") + 1);
        const bool follows_number = !head.empty() && is_digit(head.back()) && head != "1";
        const bool is_times = sign == '*' || (sign == 'x' && (head.size() < 2 || is_one_of(head, "Hz Wh kW kWh °C")));
        const bool is_over = sign == '/' && !after.starts_with('/') && !trimmed(after).starts_with("km");
        if (((is_times || is_over) && !follows_number) || trimmed(after).starts_with("倍") ||
            (after.starts_with('x') && (after.size() == 1 || after[1] == ' '))) {
            factor.digits.insert(digits);
        } else if (size == 10 && after.starts_with("^-")) {
            factor.is_stated = true;
        } else if ((size < 1 && (is_own_word || !is_letter(sign))) || (sign == 'X' && head.empty())) {
            factor.is_hinted = true;
        }
    }
}

/// Factors in words. Those of other scripts are stems, as their endings vary.
void read_factor_words(std::string_view prose, SpokenFactor& factor) {
    const auto text = lower_case(prose);
    constexpr Spellings<int> fractions[] = {{1, "tenths zehntel dixième decimi décimas есятых есятые 十分之"},
                                            {2, "hundredths hundertstel centième centesimi centésimas сотых сотые"},
                                            {3, "thousandths tausendstel millième millesimi ысячных"}};
    for (const auto& [digits, stems] : fractions) {
        if (has_any_of(text, stems)) factor.digits.insert(digits);
    }
    factor.is_stated =
        factor.is_stated ||
        has_any_of(text, "放大 扩大 缩小 乘以 除以 倍率 位小数 множен множит умнож делить делён делен делител") ||
        has_word(text, "multiplied divided multipliziert dividiert skaliert multiplié divisé moltiplicato diviso");
    const auto tokens = prose_tokens(prose);
    for (std::size_t at = 0; at < tokens.size(); ++at) {
        const auto next = at + 1 < tokens.size() ? tokens[at + 1] : "";
        if (is_one_of(tokens[at], "1 2 3 one two three eine zwei") &&
            (is_one_of(next, "decimal decimals dp") || next.starts_with("nachkomma") || next.starts_with("dezimalst")))
            factor.is_stated = true;
        if (tokens[at] == "in" && number_at(tokens, at + 1) < 1 && digits_moved_by(number_at(tokens, at + 1)) != 0)
            factor.digits.insert(digits_moved_by(number_at(tokens, at + 1)));
        const bool is_verb =
            has_any_of(tokens[at], "divid divis multipl moltipl") ||
            is_one_of(tokens[at], "scale scaled scaling factor faktor facteur fattore times mal geteilt teilen");
        if (!is_verb || (at > 0 && is_one_of(tokens[at - 1], "full power"))) continue;
        const auto after = past_links(tokens, at, "by of with is it the value factor = mit durch par per er r");
        if (next == "factor" && after < tokens.size() && is_one_of(tokens[after], "in at register"))
            factor.is_stated = true;
        if (const int digits = digits_moved_by(number_at(tokens, after)); digits != 0) factor.digits.insert(digits);
    }
}

/// Any number may be a page or a count, so it takes words that leave no doubt.
void read_other_factors(std::string_view prose, SpokenFactor& factor) {
    auto text = replaced(replaced(lower_case(prose), "**", " "), "÷", " divide by ");
    for (const auto* sign : {"*", "×", "/"}) text = replaced(text, sign, " times ");
    const auto tokens = prose_tokens(text);
    for (std::size_t at = 0; at < tokens.size(); ++at) {
        const auto size = number_at(tokens, at).value_or(0);
        if (at == 0 || size <= 0 || is_power_of_ten(size)) continue;
        const auto& link = tokens[at - 1];
        const auto subject = at > 1 ? tokens[at - 2] : "";
        if ((is_one_of(link, "times x") && is_one_of(subject, "raw value val wert valeur valore valor")) ||
            (is_one_of(link, "by durch mit par per") && has_any_of(subject, "divid divis multipl moltipl teil")) ||
            (size < 1 && is_one_of(link, "in times x factor faktor scale")))
            factor.others.insert(size);
    }
}

}  // namespace

SpokenFactor factor_in(std::string_view prose) {
    SpokenFactor factor;
    read_factor_signs(prose, factor);
    read_factor_words(prose, factor);
    read_other_factors(prose, factor);
    factor.is_stated = factor.is_stated || !factor.digits.empty() || !factor.others.empty();
    factor.is_hinted =
        factor.is_hinted || factor.is_stated || std::ranges::any_of(ranges_in(prose), &SpokenRange::has_decimals);
    return factor;
}

bool mentions_offset(std::string_view prose) {
    // A smaller number is more likely that of a sensor, as in "Offset 2".
    constexpr double smallest_offset = 20;
    auto text = replaced(replaced(lower_case(prose), "−", "-"), "–", "-");
    for (const auto* word : {"偏移", "减去", "décalage", "мещени", "вычесть", "value -", "value-", "value +", "value+",
                             "raw -", "raw-", "raw +", "raw+", "wert -", "(x-", "(x -"})
        text = replaced(text, word, " offset ");
    const auto tokens = prose_tokens(text);
    for (std::size_t at = 0; at < tokens.size(); ++at) {
        if (!is_one_of(tokens[at], "offset subtract bias biased versatz subtrahieren soustraire sottrarre")) continue;
        const auto number = past_links(tokens, at, "of by is plus minus = von um de di");
        const bool starts_range = number + 1 < tokens.size() &&
                                  (is_one_of(tokens[number + 1], "to ~") || tokens[number + 1].starts_with('-'));
        if (std::abs(number_at(tokens, number).value_or(0)) >= smallest_offset && !starts_range) return true;
    }
    return false;
}

bool mentions_wide_type(std::string_view prose) {
    const auto words = words_of(prose);
    for (std::size_t at = 0; at + 1 < words.size(); ++at) {
        if (is_one_of(words[at], "32 64") && is_one_of(words[at + 1], "bit bits")) return true;
        if (is_one_of(words[at], "u s int uint float") && is_one_of(words[at + 1], "32 64")) return true;
    }
    // "Float" alone is a battery charger's stage.
    return has_any_of(squeezed(prose), "floatingpoint ieee754");
}

bool says_signed(std::string_view prose) {
    return (has_word(prose, "signed vorzeichenbehaftet signé") ||
            has_any_of(squeezed(prose), "scomplement zweierkomplement mitvorzeichen consegno сознаком 有符号 补码")) &&
           !has_word(prose, "unsigned not non nicht");
}

bool says_unsigned(std::string_view prose) {
    return (has_word(prose, "unsigned uint vorzeichenlos") ||
            has_any_of(squeezed(prose), "ohnevorzeichen senzasegno беззнак 无符号")) &&
           !has_word(prose, "signed int except unless außer");
}

bool has_range_below_zero(std::string_view prose) {
    return std::ranges::any_of(ranges_in(prose), [](const auto& range) { return range.low < 0; });
}

bool has_range_above(std::string_view prose, double limit) {
    return std::ranges::any_of(ranges_in(prose), [&](const auto& range) { return range.high > limit; });
}

bool has_negative_number(std::string_view prose) {
    const auto text = " " + replaced(prose, "−", "-");
    for (std::size_t at = 1; at + 1 < text.size(); ++at) {
        if (text[at] != '-' || !is_digit(text[at + 1])) continue;
        if (parse_finite(text.substr(at, text.find_first_not_of("0123456789.", at + 1) - at)) == 0) continue;
        // After a number, its unit or a word, it is a hyphen.
        const auto before = trimmed(std::string_view(text).substr(0, at));
        if (before.empty() || has_any_of(before.substr(before.size() - 1), "( [ = : , ; ~ / > <") ||
            (text[at - 1] == ' ' && is_letter(before.back())))
            return true;
    }
    return false;
}

bool mentions_sign(std::string_view prose) {
    const auto text = squeezed(prose);
    // These are names of quantities and of a battery's pole.
    if (has_any_of(text, "sequence energy pole terminal insulation ohnevorzeichen")) return false;
    return has_word(prose, "negative negativ negativo negativi") ||
           has_any_of(text, "négati трицательн 负数 负值 为负");
}

bool mentions_sign_bit(std::string_view prose) {
    return has_any_of(squeezed(prose),
                      "signbit signmagnitude signandmagnitude bitisthesign bitissign vorzeichenbit bitdesigne "
                      "bitdisegno 符号位 原码");
}

bool mentions_one_word(std::string_view prose) {
    const auto text = squeezed(prose);
    const bool high = has_any_of(text, "highword hiword upperword high16 upper16 poidsfort 高16位 高字 таршееслово") ||
                      has_word(prose, "msw");
    const bool low = has_any_of(text, "lowword loword lowerword low16 lower16 poidsfaible 低16位 低字 ладшееслово") ||
                     has_word(prose, "lsw");
    return high != low && !has_any_of(text, "字节");
}

std::string_view encoding_in(std::string_view prose) {
    if (has_word(prose, "bcd")) return "bcd";
    if (has_any_of(squeezed(prose), "floatingpoint ieee754 gleitkomma fließkomma 浮点")) return "float";
    // Beside RTU, it is the framing.
    return has_word(prose, "ascii") && !has_word(prose, "rtu modbus") ? "string" : "";
}

bool lists_states(std::string_view prose) {
    const auto text = replaced(replaced(prose, " ", ""), "\"", "");
    int states = 0;
    for (std::size_t at = 1; at < text.size(); ++at) {
        if ((text[at] == '=' || text[at] == ':') && is_digit(text[at - 1])) ++states;
    }
    return states > 1;
}

bool mentions_counting_from_one(std::string_view prose) {
    return has_any_of(squeezed(prose), "1based onebased 1basier base1 countfrom1 startat1 startfrom1");
}

bool explains_both_signs(std::string_view prose) {
    return has_word(prose, "positive positiv") && has_word(prose, "negative negativ");
}

std::string order_in(std::string_view prose) {
    const auto text = squeezed(prose);
    const bool low_first = has_any_of(text,
                                      "lowwordfirst lowerwordfirst lswfirst leastsignificantwordfirst wordswap "
                                      "swappedword lowwordbefore 低字在前 低位在前") ||
                           has_word(prose, "cdab");
    const bool high_first = has_any_of(text, "highwordfirst mswfirst mostsignificantwordfirst nowordswap notwordswap");
    if (low_first != high_first) return low_first ? "cdab" : "abcd";
    return std::string(has_any_of(text, "littleendian") ? unclear_order : "");
}

int digits_between_lists(std::string_view prose, std::string_view unit) {
    auto text = std::string(prose);
    for (const auto* link : {"→", "->", "(", "对应"}) text = replaced(text, link, "=");
    std::vector<double> left;
    for (const auto part : split(text, '=')) {
        auto right = sizes_in(part);
        if (right.empty()) continue;
        const auto count = std::min(left.size(), right.size());
        const auto raw = std::span(left).last(count);
        // The end of the larger size gives the ratio, as the other may be 0.
        const std::size_t end = count > 1 && right[count - 1] > right[0] ? count - 1 : 0;
        if (count > 1 && right[end] != 0 && raw[end] > right[end] && is_power_of_ten(raw[end] / right[end])) {
            const double ratio = raw[end] / right[end];
            const auto agree = [&](double a, double b) { return std::abs(a - b * ratio) < 1e-6; };
            if (std::equal(raw.begin(), raw.end(), right.begin(), agree) &&
                !is_in_other_unit(part, unit, raw[end], ratio))
                return digits_moved_by(ratio);
        }
        left = std::move(right);
    }
    return 0;
}

std::vector<WorkedExample> examples_in(std::string_view prose) {
    // Smaller numbers are a list of choices, as in "1 = 0.5 s".
    constexpr double smallest_raw = 100;
    const auto tokens = prose_tokens(prose);
    std::vector<WorkedExample> examples;
    for (std::size_t at = 0; at < tokens.size(); ++at) {
        const auto other = past_links(tokens, at, "= is means equals represents indicates indicated as entspricht");
        if (other == at + 1 || !number_at(tokens, at) || !number_at(tokens, other)) continue;
        const bool value_is_first = has_any_of(tokens[at], ".");
        if (value_is_first == has_any_of(tokens[other], ".")) continue;
        const WorkedExample example{*number_at(tokens, value_is_first ? other : at),
                                    *number_at(tokens, value_is_first ? at : other)};
        const bool moves_point = example.value != 0 && digits_moved_by(example.raw / example.value) != 0;
        if (std::abs(example.raw) >= smallest_raw || moves_point) examples.push_back(example);
    }
    return examples;
}

}  // namespace rtu2mqtt::importing
