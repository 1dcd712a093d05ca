#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>

#include "config/gateway/load.hpp"
#include "config/gateway/profile_checks.hpp"
#include "config/yaml/text_file.hpp"
#include "tests/support/rig.hpp"

namespace rtu2mqtt {
namespace {

const std::string one_bus = "buses: {b: {port: /dev/ttyS0}}\n";

std::optional<Config> loaded(const std::string& text, Problems& problems) {
    const auto environment = [](const std::string& name) -> std::optional<std::string> {
        const std::map<std::string, std::string> set{{"PORT", "/dev/ttyS1"}, {"EMPTY", ""}, {"ODD", "a: ${PORT}, [b"}};
        return set.contains(name) ? std::optional(set.at(name)) : std::nullopt;
    };
    return parse_config(text, "c.yaml", problems, {.environment = environment, .read_secrets = false});
}

Config accepted(const std::string& text) {
    Problems problems;
    auto config = loaded(text, problems);
    if (!config) throw std::invalid_argument(joined(problems.lines()));
    return std::move(*config);
}

std::string mistakes_in(const std::string& text) {
    Problems problems;
    const auto config = loaded(text, problems);
    EXPECT_EQ(config.has_value(), problems.empty());
    return joined(problems.lines());
}

std::string mistakes_in_profile(const std::string& text) {
    ProfileLibrary library;
    library.add("p", text);
    Problems problems;
    if (const auto* profile = library.load("p", {}, problems)) check_profile(library, *profile, problems);
    return joined(problems.lines());
}

/// Each # in `item` becomes its number, and each @ the number before.
std::string repeated(int count, std::string_view item) {
    std::string text;
    for (int i = 1; i <= count; ++i) {
        for (const char c : item)
            text += c == '#' ? std::to_string(i) : c == '@' ? std::to_string(i - 1) : std::string(1, c);
    }
    return text;
}

/// A text with § where its mistake is, and words that the message has.
using Mistake = std::pair<std::string, const char*>;

void expect_reported(std::string text, const char* words, bool is_profile = false) {
    const auto at = text.find("§");
    const auto before = text.substr(0, at);
    const auto column =
        std::ranges::count_if(before.substr(before.rfind('\n') + 1), [](char c) { return (c & 0xC0) != 0x80; });
    const auto place = (is_profile ? "p.yaml:" : "c.yaml:") + std::to_string(std::ranges::count(before, '\n') + 1) +
                       ":" + std::to_string(column + 1) + ": ";
    text.erase(at, std::string_view("§").size());
    const auto messages = is_profile ? mistakes_in_profile(text) : mistakes_in(text);
    const auto line = messages.find(place);
    EXPECT_TRUE(line != std::string::npos && has(messages.substr(line, messages.find('\n', line) - line), words))
        << text << "\nwanted " << place << words << "\ngot " << messages;
}

TEST(Mistakes, AllAreReportedAtOnceInTheOrderOfTheFile) {
    EXPECT_EQ(mistakes_in("devices:\n"
                          "  boiler:\n"
                          "    adress: 5\n"
                          "    points: {t: {holding: 1, type: int61}}\n"
                          "buses:\n"
                          "  b: {port: /dev/ttyS0, timeout: 500}\n"),
              "c.yaml:2:3: boiler needs an `address` from 1 to 255, or `via`\n"
              "c.yaml:3:5: \"adress\" is not a key of a device; did you mean \"address\"?\n"
              "c.yaml:4:36: type: \"int61\" is not known; did you mean \"int16\"?\n"
              "c.yaml:6:34: timeout: 500 needs a unit, such as 500s or 500ms");
}

TEST(Mistakes, InTheYamlAndTheServicesHaveAPlaceAndARemedy) {
    const Mistake cases[] = {{"§\tspool: false", "indented with spaces"},
                             {"mqtt:\n§\u00A0 qos: 1", "no-break space"},
                             {"spool:§\u00A0false", "after the colon"},
                             {"§```", "Markdown"},
                             {"state_dir: §\"/tmp\n", "never closed"},
                             {"spool: true\n§spool: false", "first on line 2"},
                             {"---\n§spool: true", "second document"},
                             {"x-a: &a [§*a]", "inside the value"},
                             {"x-a: {§<<: 3}", "merges a map"},
                             {"state_dir: §*nowhere", "no anchor"},
                             {"state_dir: §!secret dir", "${VARIABLE}"},
                             {"state_dir: §${UNSET}", "UNSET is not set"},
                             {"state_dir: §“/tmp”", "word processor"},
                             {"§home_asistant: true", "\"home_assistant\"?"},
                             {"home_assistant: §maybe", "true or false"},
                             {"mqtt: §[1]", "must be a map"},
                             {"mqtt: {url: §http://localhost}", "mqtt://"},
                             {"mqtt: {url: §'mqtt://localhost:70000'}", "1 to 65535"},
                             {"mqtt: {base_topic: §a/+}", "no +"},
                             {"mqtt: {§qos:1}", "put a space"},
                             {"mqtt: {qos: §3}", "0 to 2"},
                             {"mqtt: {§tls: {ca: x}}", "mqtts://"},
                             {"mqtt: {url: 'mqtts://a', tls: {alpn: §'one, other'}}", "[one, other]"},
                             {"mqtt: {url: 'mqtts://a', tls: {alpn: [mqtt, §'']}}", "x-amzn-mqtt-ca"},
                             {"mqtt: {retain: §never}", "true or false"},
                             {"§mqtt: {password: x}", "`username`"},
                             {"http: {listen: §'name:80'}", "127.0.0.1"},
                             {"spool: {max_size: §64}", "64MB"},
                             {"profile_dirs: [§no-such-folder]", "not a folder"}};
    for (const auto& [text, words] : cases) expect_reported(one_bus + text, words);
    expect_reported("§", "there is no bus");
}

TEST(Mistakes, ThatComeFromManualsAndKeyboardsHaveTheirRemedy) {
    const Mistake in_a_point[] = {{"unit: §%", "quotes"},
                                  {"type: §U16", "\"uint16\"?"},
                                  {"type: §S32", "\"int32\"?"},
                                  {"type: §float", "\"float32\"?"},
                                  {"type: §Unsigned long", "\"uint32\"?"},
                                  {"type: §floatbe", "\"float32\"?"},
                                  {"type: §uint32sw", "\"uint32\" with `order: cdab`"},
                                  {"type: §32-bit signed", "\"int32\"?"},
                                  {"type: §signed short", "\"int16\"?"},
                                  {"type: §int8", "bits: 0-7"},
                                  {"type: §bool", "\"boolean\"?"},
                                  {"unit: §-", "quotes"},
                                  {"holding: §0AH", "write 0x0A"},
                                  {"holding: §0010h", "write 0x0010"},
                                  {"holding: §$1F", "write 0x1F"},
                                  {"holding: §000A", "write 0x000A"},
                                  {"holding: §each", "not a known name"},
                                  {"unit: §“V”", "plain \""}};
    const auto point = one_bus + "devices:\n d:\n  address: 1\n  points:\n   p:\n    ";
    for (const auto& [text, words] : in_a_point) expect_reported(point + text + "\n", words);
    for (const std::string unit : {"„°C“", "« V »", "”V”", "「V」", "“V\""})
        EXPECT_TRUE(has(joined(accepted(fmt::format("{}holding: 1\n    unit: {}\n", point, unit)).notes), "plain \""))
            << unit;
    EXPECT_EQ(joined(accepted(point + "holding: 1\n    description: «Nord» et «Sud»\n").notes), "");
    expect_reported("buses: {b: {port: /dev/ttyS0}}\ndevices: {d: {address: §0AH}}", "write 0x0A");

    for (const std::string port :
         {"127.0.0.1:502", "localhost:8899", "127.0.0.1", "[::1]:502", "tcp:/localhost", "gateway.local:502",
          "converter:23", "127.0.0.1 502", "127.0.0.1:502/", "udp//localhost"}) {
        EXPECT_TRUE(has(joined(accepted("buses: {b: {port: '" + port + "'}}").notes), "tcp://HOST:PORT")) << port;
    }
    for (const std::string port :
         {"/dev/serial/by-path/usb-0:2:1", "usb-0:2:30", "ttyV:1", "ttyV:502", "line:3", "./line:502"}) {
        EXPECT_EQ(joined(accepted("buses: {b: {port: '" + port + "'}}").notes), "") << port;
    }
}

TEST(Ports, APathThatExistsIsNoNetworkAddress) {
    const auto before = std::filesystem::current_path();
    auto folder = (std::filesystem::temp_directory_path() / "rtu2mqtt-port-XXXXXX").string();
    ASSERT_NE(::mkdtemp(folder.data()), nullptr);
    std::filesystem::current_path(folder);
    std::filesystem::create_symlink("unplugged", "line:502");
    EXPECT_EQ(joined(accepted("buses: {b: {port: 'line:502'}}").notes), "");
    std::filesystem::current_path(before);
    std::filesystem::remove_all(folder);
}

TEST(Mistakes, InAPasswordAskForQuotesAndDoNotRepeatIt) {
    for (const char first : std::string_view("@#%`&*!|>[{")) {
        const auto messages = mistakes_in(one_bus + "mqtt:\n  username: u\n  password: " + first + "hunter2\n");
        EXPECT_TRUE(has(messages, "quotes") && !has(messages, "hunter2")) << first << ": " << messages;
    }
}

TEST(Notes, NameWhatIsAcceptedButMayNotBeMeant) {
    const auto notes = joined(accepted(one_bus + "mqtt: {username: u, password: “hunter2”}\n"
                                                 "devices: {d: {address: 1, points: {p: {holding: 0, unit: '{lvl}'}}}}")
                                  .notes);
    EXPECT_TRUE(has(notes, "part of the password") && has(notes, "{lvl} names nothing")) << notes;
    EXPECT_FALSE(has(notes, "hunter2"));
    EXPECT_EQ(joined(accepted(one_bus).notes), "");
}

TEST(Mistakes, InABusOrADeviceHaveAPlaceAndARemedy) {
    const Mistake buses[] = {{"§b: {}", "needs a `port`"},
                             {"§b/c: {port: p}", "letters, digits"},
                             {"b: {port: §'ftp://localhost:1'}", "rtu+tcp://"},
                             {"b: {port: p, baud: §9.600}", "whole number"},
                             {"b: {port: p, parity: §mark}", "none, even or odd"},
                             {"b: {port: p, data_bits: §7}", "framing: ascii"},
                             {"b: {port: p, timeout: §2h}", "1ms to 60s"},
                             {"b: {port: p, echo: §sometimes}", "auto, true or false"},
                             {"b: {port: 'tcp://localhost', §rs485: rts}", "serial port"},
                             {"b: {port: p}, c: {port: §p}", "b has this port"}};
    for (const auto& [text, words] : buses) expect_reported("buses: {" + text + "}", words);
    const Mistake devices[] = {
        {"§bridge: {address: 1}", "another name"},
        {"d: {address: §256}", "1 to 255"},
        {"d: {address: §0}", "1 to 255"},
        {"§d: {address: 1}", "nothing to read"},
        {"d: {address: 1, bus: §c}", "use b"},
        {"d: {address: 1, profile: §hcc-02k}", "\"hcc-02ka\"?"},
        {"d: {address: 1, profile: hcc-02ka, options: {§rnage: 100}}", "\"range\"?"},
        {"d: {address: 1, profile: hcc-02ka, options: {range: §200}}", "100 or 400"},
        {"d: {address: 1, profile: hcc-02ka, points: {§statsu: false}}", "\"status\"?"},
        {"§d: {address: 1, profile: hwm-pulse}", "`channel` is missing"},
        {"d: {address: 1, profile: hwm-pulse, options: {channel: §256}}", "1 to 255"},
        {"d: {via: §e}", "no device"},
        {"d: {via: e}, e: {via: §d}", "circle"},
        {"d: {address: 1, profile: hcc-02ka}, e: {via: d, §address: 2}", "remove it"},
        {"§d: {address: 1, profile: usr-sens-wsd, options: {protocol: ascii}}, e: {address: 2}", "to itself"}};
    for (const auto& [text, words] : devices) expect_reported(fmt::format("{}devices: {{{}}}", one_bus, text), words);
}

TEST(Mistakes, InAPointHaveAPlaceAndARemedy) {
    const Mistake cases[] = {{"§p: {unit: V}", "needs an address"},
                             {"p: {holding: 1, §input: 1}", "keep one"},
                             {"p: {holding: §65536}", "0 to 65535"},
                             {"p: {holding: §65535, type: float32}", "at most 65534"},
                             {"p: {holding: §40.000}", "whole number"},
                             {"p: {reference: §40000}", "40001"},
                             {"p: {holding: 1, unit: °C, §scael: 2}", "\"scale\"?"},
                             {"p: {holding: 1, scale: 0,§1}", "1234.5"},
                             {"p: {holding: 1, scale: §0}", "0.1 for tenths"},
                             {"p: {holding: 1, type: §string}", "`length`"},
                             {"p: {holding: 1, bits: §8-16}", "0-15"},
                             {"p: {holding: 1, type: float32, §bit: 1}", "integer type"},
                             {"p: {coil: 1, §scale: 2}", "true or false"},
                             {"p: {holding: 1, invalid: [§0x10000]}", "16 bits"},
                             {"p: {holding: 1, map: {§off: 0}}", "{0: off"},
                             {"p: {holding: 1, map: {1: a, §01: b}}", "twice"},
                             {"p: {holding: 1, min: 2, max: §1}", "swap"},
                             {"p: {holding: 1, unit: W, convert_to: §kWh}", "kW"},
                             {"p: {holding: 1, table: §[[1, 2]]}", "two or more"},
                             {"p: {input: 1, writable: §true}", "read-only"},
                             {"p: {holding: 1, formula: raw, writable: §true}", "backwards"},
                             {"p: {holding: 1, type: string, length: 1, §write: {wait: 1s}}", "is a string"},
                             {"level: {holding: 1}, q: {formula: §levle * 2}", "\"level\"?"},
                             {"p: {holding: 1, formula: §raw = 1}", "=="},
                             {"p: {holding: 1, formula: §raw +}", "formula: "},
                             {"§p: {formula: q}, q: {formula: p}", "p → q → p"},
                             {"§p: {holding: 1, valid: s == 0}, s: {holding: 200}", "one request"}};
    for (const auto& [text, words] : cases)
        expect_reported(fmt::format("{}devices:\n d: {{address: 1, points: {{{}}}}}", one_bus, text), words);
}

TEST(Mistakes, InAProfileHaveAPlaceAndARemedyEvenIfNoDeviceUsesIt) {
    const Mistake cases[] = {
        {"include: §p", "includes itself"},
        {"include: §hcc-02", "\"hcc-02ka\"?"},
        {"options: {§a-b: {default: 1}}", "use _ for -"},
        {"options: {§'[': {type: table}}", "cannot name"},
        {"options: {n: {max: 5, default: §6}}", "up to 5"},
        {"let: {x: §y + 1}", "not a known name"},
        {"variants: [§{points: {}}]", "when: CONDITION"},
        {"options: {m: {choices: [a, b], default: a}}\nvariants: [{when: §m == 'c'}]", "use a or b"},
        {"options: {n: {choices: [1, 2], default: 1}}\nvariants: [{when: 1, points: {q: {input: §n * 40000}}}]",
         "65535"},
        {"requests: {r: {send: §01 2, reply: 01}}", "two hexadecimal digits"},
        {"requests: {r: {reply_text: §'{}'}}", "end with a character"},
        {"requests: {r: {send: 41, reply: 41 00}}\nvariants: [{when: 1, points: {q: {request: r, at: §1}}}]", "0 to 0"},
        {"commands: {§c: {}}", "needs `steps`"},
        {"commands: {c: {steps: {send: §41}}}", "reply: echo"},
        {"commands: {c: {steps: {send: §41 u8(x), reply: echo}}}", "not a known name"},
        {"exceptions: {§256: {meaning: x}}", "1 to 255"},
        {"identify: {steps: §{holding: 1, values: 1}}", "only read"},
        {"valid: {if: 1, except: §w}", "no point"},
        {"warnings: {if: 1, §except: v}", "file's own `valid`"},
        {"commands: {c: {arguments: {§a: {unique: true}}, steps: {holding: 1}}}", "only for an option"},
        {"let: {a: 1}\ncommands: {c: {steps: {holding: 1, let: {§a: raw}}}}", "another name"},
        {"commands: {c: {steps: [{holding: 1, let: {a: raw}}, {holding: 2, values: §a}]}}", "not a known name"},
        {"commands: {c: {steps: {send: 41, reply: none, warnings: §raw}}}", "outside the reply"},
        {"identify: {steps: {holding: 1}, slots: {count: 2, steps: §{holding: n, values: 1}}}", "only read"},
        {"identify: {steps: {holding: 1}, slots: {count: 2, steps: {holding: §n * 40000}}}", "65535"},
        {"identify: {steps: {holding: 1}, slots: {count: 2, steps: {holding: n}, profiles: {§nix: 1}}}", "no profile"},
        {"examples: [{frames: [§01 03 00 00 00 01 00 00]}]", "84 0A"},
        {"examples: [§{holding: {0: 00 02}, values: {v: 3}}]", "v is 2, not 3"}};
    for (const auto& [text, words] : cases) expect_reported("points: {v: {holding: 0}}\n" + text, words, true);
}

TEST(Secrets, NoMistakeNearAPasswordRepeatsIt) {
    for (const auto* text :
         {"{username: u, password: a,hunter2}", "{username: u, pasword:hunter2}", "{username: u, password hunter2}",
          "{username: u, pasword: hunter2}", "{password: hunter2}", "{username: u, password: [hunter2]}",
          "{username: u, password: !hunter2 }", "{username: u, pasword: !hunter2 }",
          "{username: u, password: *hunter2}", "{username: u, password: \"hunter2}",
          "{username: u, password: \"\\hunter2\"}", "{password: '${hunter2!}'}",
          "{password: hunter2, password: hunter2}", "{url: 'mqtt://u:hunter2@localhost'}",
          "{url: 'u:hunter2@localhost'}", "{url: 'mqtt://u:hunter2'}", "mqtt://u:hunter2@localhost",
          "\n  password: hunter2: x"}) {
        for (const auto* section : {"mqtt: ", "http: "}) {
            const auto messages = mistakes_in(one_bus + section + text);
            EXPECT_TRUE(!messages.empty() && !has(messages, "unter2")) << text << "\n" << messages;
        }
    }
}

TEST(HttpKeys, ALoginOrASiteThatCannotWorkIsAMistake) {
    const Mistake cases[] = {{"username: §u", "needs a `password_file`"},
                             {"username: §'${EMPTY}', password: p", "it is empty"},
                             {"username: u, password: §'${EMPTY}'", "it is empty"},
                             {"username: u, password_file: §'${EMPTY}'", "name the file"},
                             {"username: §'u:v', password: p", "no colon"},
                             {"username: u, password: §\"p\\n\"", "a line end"},
                             {"username: u, password: §" + std::string(257, 'p'), "256 bytes"},
                             {"username: u, password: p, §password_file: f", "keep one"},
                             {"frame_ancestors: §true", "give self"},
                             {"frame_ancestors: [self, §ha.local]", "give self"},
                             {"frame_ancestors: §'http://'", "an IPv4 address"},
                             {"frame_ancestors: §'http://a http://b'", "[one, other]"},
                             {"frame_ancestors: §'http://a/lovelace'", "only the scheme, host and port"},
                             {"frame_ancestors: §'http://a;sandbox'", "letters, digits and hyphens"},
                             {"frame_ancestors: §\"http://a\\r\\nb:1\"", "letters, digits and hyphens"},
                             {"frame_ancestors: §'http://[::1]:8123'", "an IPv4 address"},
                             {"frame_ancestors: §'http://a:70000'", "1 to 65535"},
                             {"frame_ancestors: §[" + repeated(17, "'http://a#',") + "]", "up to 16"}};
    for (const auto& [text, words] : cases)
        expect_reported(fmt::format("{}http: {{listen: 'localhost:80', {}}}", one_bus, text), words);
    expect_reported(one_bus + "§http: {listen: 'localhost:80', password_file: f}", "needs a `username`");
}

TEST(HttpKeys, SitesAreSpeltAsAPolicyNeedsThem) {
    const auto config = accepted(one_bus + R"(http: {listen: 'localhost:80', frame_ancestors:
        [Self, "'self'", '*', 'HTTP://HA.local:08123/', 'https://*.example.org', 'http://192.0.2.7']})");
    EXPECT_EQ(config.http->frame_ancestors,
              (Lines{"'self'", "'self'", "*", "http://ha.local:8123", "https://*.example.org", "http://192.0.2.7"}));
}

TEST(Spelling, EveryEncodingAndLineEndGivesTheSameText) {
    using namespace std::string_literals;
    for (const auto& bytes : {"°€\nx"s, "\xEF\xBB\xBF°€\r\nx"s, "\xB0\x80\rx"s, "\xFF\xFE\xB0\0\xAC\x20\r\0\n\0x\0"s,
                              "\xFE\xFF\0\xB0\x20\xAC\0\n\0x"s}) {
        EXPECT_EQ(decode_text(bytes).value_or("refused"), "°€\nx");
    }
    EXPECT_EQ(decode_text("°C\n\xB0"
                          "F")
                  .value(),
              "°C\n°F");
    EXPECT_TRUE(has(decode_text("a\0:\0"s).error(), "without a byte-order mark"));
    EXPECT_TRUE(has(decode_text("\xFF\xFE\0\xD8"s).error(), "damaged UTF-16"));
}

TEST(Spelling, LetterCaseQuotesAndLeadingZerosChangeNothing) {
    const auto config = accepted(
        "buses: {b: {port: p, baud: '19200', parity: E, framing: ASCII, timeout: 1.5 S, echo: Yes}}\n"
        "devices: {d: {address: 010, points: {a: {holding: 0012, type: Float32, order: CDAB, scale: '0.1',"
        " offset: \u221240}, b: {reference: '30011'}, c: {coil: 0x10, writable: ON}}}}");
    const auto& bus = config.buses[0];
    const auto& points = config.devices[0]->points;
    EXPECT_EQ(bus.settings.line.text(), "19200 8E1");
    EXPECT_TRUE(bus.settings.framing == Framing::ascii && bus.settings.echo == Echo::present &&
                bus.policy.timeout == 1500ms);
    EXPECT_EQ(number(config.devices[0]->policy.unit), 10);
    EXPECT_TRUE(points[0].range == Range::make(Table::holding, 12, 2) &&
                points[0].conversion().layout.order == ByteOrder::cdab);
    EXPECT_EQ(points[0].conversion().scaled(10).text(), "-39");
    EXPECT_TRUE(points[1].range == Range(Table::input, 10) && points[2].range == Range(Table::coil, 16));
}

TEST(Spelling, AMapsOwnKeysWinOverMergedOnesAndAnEarlierMergeOverALater) {
    const auto config = accepted(
        "x-fast: &fast {baud: 115200, parity: odd}\nx-slow: &slow {baud: 1200, stop_bits: 2}\n"
        "buses: {b: {parity: even, <<: [*fast, *slow], port: p}}");
    EXPECT_EQ(config.buses[0].settings.line.text(), "115200 8E2");
}

TEST(Spelling, AVariableExpandsOnceAndStaysText) {
    for (const auto& [written, meant] : {std::pair{"${PORT}", "/dev/ttyS1"},
                                         {"${UNSET:-x}/${PORT:-y}", "x//dev/ttyS1"},
                                         {"${EMPTY:-x}", "x"},
                                         {"$${PORT}", "${PORT}"},
                                         {"${ODD}", "a: ${PORT}, [b"}}) {
        EXPECT_EQ(accepted(std::string("buses: {b: {port: ") + written + "}}").buses[0].settings.port, meant);
    }
}

TEST(Limits, WhatIsTooLargeIsRefusedByName) {
    const auto points = [](const std::string& text) {
        return "devices: {d: {address: 1, points: {p0: {holding: 0}, " + text + "}}}";
    };
    const Mistake cases[] = {{"x-a: " + repeated(5000, "["), "deeper than the limit of 32"},
                             {"x-a: " + std::string(max_yaml_values, '['), "commas and opening brackets"},
                             {"x-0: &a0 [1]\n" + repeated(25, "x-#: &a# [*a@, *a@]\n"), "counting aliases"},
                             {"state_dir: " + repeated(5000, "\u2212"), "limit of 10000 bytes"},
                             {"state_dir: " + repeated(1100, "${PORT}"), "expands past the limit"},
                             {"x-a: &a {}\ndevices: {" + repeated(10'001, "d#: *a,") + "}", "limit of 10000 entries"},
                             {"profile_dirs: [" + repeated(1001, "a,") + "]", "limit of 1000 entries"},
                             {points("q: {holding: 1, valid: [" + repeated(33, "1,") + "]}"), "limit of 32 rules"},
                             {points("q: {formula: " + repeated(600, "1+") + "1}"), "longer than 1000 characters"},
                             {points(repeated(1000, "p#: {formula: p@},")), "limit of 1000 points"},
                             {points(repeated(500, "p#: {holdng: 1},")), "only the first 200 mistakes"}};
    for (const auto& [text, words] : cases) EXPECT_TRUE(has(mistakes_in(one_bus + text), words)) << words;
    EXPECT_TRUE(has(decode_text(std::string(max_text_file_bytes + 1, 'x')).error(), "4 MB"));
}

TEST(Limits, ALargeProfileCountsAtEachUse) {
    const auto text = "x-notes: " + std::string(2'000'000, 'x') + "\npoints: {v: {holding: 0}}";
    ProfileLibrary library;
    library.add("p", text);
    Problems problems;
    const auto devices = parse_yaml(repeated(300, "d#: {address: 1, profile: p}\n"), "c.yaml", problems);
    DeviceReader(library, problems).read_all(devices->children, {{}});
    EXPECT_TRUE(has(problems.lines().at(0), "counting a profile at each use"));
}

TEST(Notes, ATimeZoneThatDoesNotExistIsNoted) {
    const auto notes_with = [](const std::string& zone) {
        const auto environment = [&](const std::string& name) {
            return name == "TZ" ? std::optional(zone) : std::nullopt;
        };
        Problems problems;
        const auto config = parse_config(one_bus, "c.yaml", problems, {.environment = environment});
        return config ? joined(config->notes) : "refused";
    };
    for (const std::string zone : {"Europe/Berln", "europe/berlin", "Europe", "Berlin", "Etc/GMT+99", "+02:00", "<+07>",
                                   "Port-au-Prince", "\"Europe/Berlin\""}) {
        EXPECT_TRUE(has(notes_with(zone), "local time is UTC")) << zone;
    }
    for (const std::string zone : {"", "UTC", "Europe/Berlin", ":Europe/Berlin", "/usr/share/zoneinfo/Asia/Tokyo",
                                   "Etc/GMT+1", "EAST-2", "CET-1CEST,M3.5.0,M10.5.0/3", "<+07>-7"}) {
        EXPECT_EQ(notes_with(zone), "") << zone;
    }
}

}  // namespace
}  // namespace rtu2mqtt
