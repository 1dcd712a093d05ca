#include "tests/unit/config/import/folder.hpp"

namespace rtu2mqtt {
namespace {

class HomeAssistantImport : public ImportFolder {
protected:
    std::string hub(const std::string& keys) {
        return from_home_assistant("modbus:\n  - {name: hub, " + keys + ", sensors: [{name: x, address: 0}]}\n");
    }
    std::string entities(const std::string& platform, const std::string& list) {
        return from_home_assistant("modbus:\n  name: hub\n  type: tcp\n  host: localhost\n  port: 502\n  " + platform +
                                   ": [" + list + "]\n");
    }
    std::string entity(const std::string& platform, const std::string& keys) {
        return entities(platform, "{name: x, slave: 1, address: 10, " + keys + "}");
    }
    std::string sensor(const std::string& keys) { return entity("sensors", keys); }

    /// What the imported sensor publishes for these bytes.
    std::string reading(const std::string& keys, const std::vector<std::uint8_t>& bytes) {
        sensor(keys);
        const auto& conversion = loaded_.value().devices.at(0)->points.at(0).conversion();
        auto raw = conversion.raw_from(bytes);
        if (raw && conversion.formula) {
            const auto result = conversion.formula->decimal({}, number_of(*raw).value());
            if (!result) return "null";
            raw = *result;
        }
        return raw ? json_of(conversion.value_from(*raw).value()) : "null";
    }
};

TEST_F(HomeAssistantImport, DefaultsAreHomeAssistantsOwn) {
    EXPECT_THAT(
        from_home_assistant("modbus: {type: serial, port: /dev/ttyS0, baudrate: 9600, sensors: {name: X, address: 3}}"),
        AllOf(HasSubstr("timeout: 3s}"),
              HasSubstr("  modbus_hub_1:\n    bus: modbus_hub\n    address: 1\n    interval: 15s\n"
                        "    pause: 30ms\n    points:\n      x: {holding: 3, type: int16}\n")));
    EXPECT_THAT(notes_, has_note("\"X\"", "no slave"));
}

TEST_F(HomeAssistantImport, EachTransportBecomesABus) {
    EXPECT_THAT(
        hub("type: serial, port: /dev/ttyS0, baudrate: 19200, method: ascii, bytesize: 7, parity: E, stopbits: 2"),
        HasSubstr("baud: 19200, parity: even, stop_bits: 2, data_bits: 7, framing: ascii"));
    EXPECT_THAT(hub("type: tcp, host: '::1', port: 502, timeout: 0.25"),
                AllOf(HasSubstr(R"({port: "tcp://[::1]:502", timeout: 250ms})"), Not(HasSubstr("pause"))));
    EXPECT_THAT(hub("type: rtuovertcp, host: localhost, port: 8899, message_wait_milliseconds: 80"),
                AllOf(HasSubstr("rtu+tcp://localhost:8899"), HasSubstr("pause: 80ms")));
    EXPECT_THAT(hub("type: tcp, host: !env_var IMPORT_HOST localhost, port: 502"),
                HasSubstr("tcp://${IMPORT_HOST:-localhost}:502"));
    EXPECT_THAT(hub("type: udp, host: localhost, port: 502, delay: 5"),
                AllOf(HasSubstr("udp://localhost:502"), HasSubstr("connect_delay: 5s")));
    EXPECT_THAT(hub("type: udp, host: localhost, port: 502, delay: 90"), HasSubstr("connect_delay: 60s"));
    EXPECT_THAT(notes_, has_note("hub", "delay is cut"));
}

TEST_F(HomeAssistantImport, WhatCannotBeCarriedOverIsNamedInTheNotesAndTheComments) {
    const auto yaml = from_home_assistant(R"(
sensor: [{platform: modbus}]
modbus:
  - {name: Far, type: serial, port: 'rfc2217://localhost:1', sensors: [{name: Lost, address: 0}]}
  - name: near
    type: rtuovertcp
    host: localhost
    port: 2
    retry_on_empty: true
    climates: [{name: Heater, address: 1, target_temp_register: [1, 2]}]
    covers: [{name: Gate, address: 1, state_open: 0}]
    lights: [{name: Lamp, address: 2, effect: 3}]
    sensors: [{name: Nobody, slave: 0, address: 0}, {name: Kept, address: 0, unique_id: k, state_class: total}]
  - {name: Twin, type: rtuovertcp, host: localhost, port: 2}
)");
    for (const auto* name : {"Far", "Lost", "Heater", "Gate", "Nobody", "Twin", "platform: modbus"}) {
        EXPECT_THAT(notes_, has_note(name, "left out"));
    }
    EXPECT_THAT(notes_, AllOf(has_note("near", "retry_on_empty"), has_note("Lamp", "effect"),
                              has_note("Kept", "unique_id"), has_note("Kept", "state_class total")));
    EXPECT_THAT(yaml, AllOf(HasSubstr("# hub \"Far\": left out"), HasSubstr("kept: {"), HasSubstr("lamp: {")));
}

TEST_F(HomeAssistantImport, SwapsBecomeOrders) {
    EXPECT_THAT(sensor("data_type: uint32, swap: word"), HasSubstr("{holding: 10, type: uint32, order: cdab}"));
    EXPECT_THAT(sensor("data_type: int64, swap: word_byte"), HasSubstr("type: int64, order: dcba}"));
    EXPECT_THAT(sensor("swap: byte, input_type: input"), HasSubstr("{input: 10, type: int16, order: badc}"));
    EXPECT_THAT(sensor("data_type: string, count: 4, swap: byte"), HasSubstr("type: string, order: badc, length: 4}"));
    EXPECT_THAT(sensor("data_type: uint, count: 2, reverse_order: true"), HasSubstr("type: uint32, order: cdab}"));
}

TEST_F(HomeAssistantImport, RoundingFollowsPrecisionAndItsDefaults) {
    EXPECT_THAT(sensor("scale: 0.1, offset: -40, precision: 1"), HasSubstr("scale: 0.1, offset: -40}"));
    EXPECT_THAT(sensor("scale: 0.01, precision: 1"), HasSubstr("scale: 0.01, decimals: 1}"));
    EXPECT_THAT(sensor("data_type: float32"), HasSubstr("type: float32, decimals: 2}"));
    EXPECT_THAT(sensor("scale: 0.1"), HasSubstr("== 0.5 ? 2 * round((0.1 * raw) / 2) : 0.1 * raw\", decimals: 0}"));
    EXPECT_THAT(notes_, has_note("\"x\"", "whole numbers"));
}

TEST_F(HomeAssistantImport, TheLoadedPointsGiveHomeAssistantsNumbers) {
    EXPECT_EQ(reading("scale: 0.1, precision: 1", {0xFF, 0x9B}), "-10.1");
    EXPECT_EQ(reading("data_type: float32, swap: word", {0x80, 0x00, 0x42, 0xF9}), "124.75");
    EXPECT_EQ(reading("scale: 0.1", {0, 237}), "24");
    EXPECT_EQ(reading("scale: 0.1", {0, 225}), "22");
    EXPECT_EQ(reading("scale: 0.1", {0, 235}), "24");
    EXPECT_EQ(reading("scale: -0.5, offset: -1", {0, 3}), "-2");
    EXPECT_EQ(reading("min_value: -5, max_value: 1.0e+38", {0xFF, 0x9B}), "-5");
    EXPECT_EQ(reading("scale: 0.1, precision: 1, zero_suppress: 0.5", {0xFF, 0xFC}), "0");
    EXPECT_EQ(reading("swap: byte, nan_value: 0x8000", {0x00, 0x80}), "null");
    EXPECT_EQ(reading("data_type: float16, nan_value: 1", {0xBC, 0x00}), "null");
    EXPECT_EQ(reading("data_type: custom, count: 1, structure: '>bx'", {0xFE, 0x07}), "-2");
    EXPECT_EQ(reading("data_type: custom, count: 2, structure: '<I'", {1, 2, 0, 0}), "513");
}

TEST_F(HomeAssistantImport, AClassThatDiscoveryWouldRefuseIsLeftOut) {
    EXPECT_THAT(sensor("unit_of_measurement: rpm, device_class: power"), HasSubstr("unit: rpm}"));
    EXPECT_THAT(notes_, has_note("\"x\"", "device_class power"));
    EXPECT_THAT(entity("switches", "device_class: outlet"), HasSubstr("class: outlet}"));
}

TEST_F(HomeAssistantImport, LimitsClampTheScaledValue) {
    EXPECT_THAT(sensor("scale: 2, min_value: -5, max_value: 100"),
                HasSubstr("formula: \"min(max(2 * raw, -5), 100)\"}"));
    EXPECT_THAT(sensor("offset: -1, zero_suppress: 3"), HasSubstr("formula: \"abs(raw - 1) <= 3 ? 0 : (raw - 1)\"}"));
}

TEST_F(HomeAssistantImport, NanValueMatchesTheDecodedNumberWithEitherSign) {
    EXPECT_THAT(sensor("nan_value: 0x8000"), HasSubstr("invalid: [0x8000]"));
    EXPECT_THAT(sensor("nan_value: '7FFF'"), HasSubstr("invalid: [0x7FFF, 0x8001]"));
    EXPECT_THAT(sensor("data_type: uint64, nan_value: 0xFFFFFFFFFFFFFFFF"), HasSubstr("invalid: [0xFFFFFFFFFFFFFFFF]"));
    EXPECT_THAT(sensor("data_type: float32, nan_value: 9999"), HasSubstr("invalid: [0x461C3C00, 0xC61C3C00]"));
    EXPECT_THAT(sensor("data_type: float16, nan_value: 999"), HasSubstr("abs(raw) == 999 ? null"));
    EXPECT_THAT(sensor("nan_value: 0xFFFF"), Not(HasSubstr("invalid")));
    EXPECT_THAT(notes_, has_note("\"x\"", "nan_value"));
}

TEST_F(HomeAssistantImport, VirtualSensorsFollowAtTheWidthOfTheirType) {
    EXPECT_THAT(sensor("data_type: int32, swap: word, virtual_count: 2"),
                AllOf(HasSubstr("x: {holding: 10,"), HasSubstr("x_2: {holding: 14, type: int32, order: cdab}")));
    EXPECT_THAT(entity("binary_sensors", "slave_count: 1"), HasSubstr("x: {coil: 10}\n      x_1: {coil: 11}"));
}

TEST_F(HomeAssistantImport, CustomStructuresBecomePoints) {
    const auto custom = [&](const std::string& keys) { return sensor("data_type: custom, " + keys); };
    EXPECT_THAT(custom("count: 2, structure: '<f'"), HasSubstr("x: {holding: 10, type: float32, order: dcba,"));
    EXPECT_THAT(custom("count: 3, structure: '>2xL'"), HasSubstr("x: {holding: 11, type: uint32}"));
    EXPECT_THAT(custom("count: 1, structure: '>Bb', precision: 0"),
                AllOf(HasSubstr("x_1: {holding: 10, bits: 8-15}"),
                      HasSubstr("x_2: {holding: 10, bits: 0-7, formula: \"(raw > 127 ? raw - 256 : raw)\"}")));
    EXPECT_THAT(custom("count: 3, structure: '>Ih', swap: word"),
                AllOf(HasSubstr("x_1: {holding: 11, type: uint32, order: cdab}"), HasSubstr("x_2: {holding: 10, ")));
    EXPECT_THAT(custom("count: 2, structure: '>xhx'"), refused_at("1:1", "inside a register"));
    EXPECT_THAT(custom("count: 1, structure: '>99999999999999999999999f'"), refused_at("1:1", "does not match count"));
}

TEST_F(HomeAssistantImport, ClassesAndCountersAreKept) {
    EXPECT_THAT(sensor("unit_of_measurement: kWh, device_class: energy, state_class: total_increasing"),
                HasSubstr("unit: kWh, class: energy, counter: true}"));
    EXPECT_THAT(entity("binary_sensors", "input_type: holding, device_class: door"),
                HasSubstr("{holding: 10, bit: 0, class: door}"));
    EXPECT_THAT(entity("binary_sensors", "input_type: discrete_input"), HasSubstr("{discrete: 10}"));
}

TEST_F(HomeAssistantImport, SwitchesAreWritableWhereAWriteCanBeConfirmed) {
    EXPECT_THAT(entity("switches", "write_type: coil, verify: "), HasSubstr("x: {coil: 10, writable: true}"));
    EXPECT_THAT(entity("switches", "write_type: coil, command_on: 0, command_off: 1"),
                HasSubstr("x: {coil: 10, map: {0: true, 1: false}, writable: true}"));
    EXPECT_THAT(entity("switches", "write_type: holdings, command_on: 7, verify: {delay: 2}"),
                AllOf(HasSubstr("map: {0: false, 7: true}, writable: true, settle: 3s}"),
                      HasSubstr("write_function: multiple")));
    EXPECT_THAT(entity("switches", "verify: {input_type: input, address: 4, state_on: [2, 3]}"),
                HasSubstr("x: {input: 4, map: {0: false, 2: true, 3: true}, writable: true, write_to: {holding: 10}, "
                          "write_map: {0: false, 1: true}}"));
    EXPECT_THAT(entity("switches", "command_on: 256, command_off: 512, verify: {state_on: 1, state_off: 0}"),
                HasSubstr("map: {0: false, 1: true}, writable: true, write_map: {256: true, 512: false}}"));
    EXPECT_THAT(entity("switches", "write_type: coil, verify: {input_type: discrete_input}"),
                HasSubstr("x: {discrete: 10, writable: true, write_to: {coil: 10}}"));
    EXPECT_THAT(entity("switches", "command_on: 5, command_off: 5, verify: {address: 3, state_on: 1, state_off: 0}"),
                AllOf(HasSubstr("x: {holding: 3, map: {0: false, 1: true}}"),
                      HasSubstr("x_toggle: {holding: 10, writable: true, momentary: true, map: {5: press}}")));
    EXPECT_THAT(notes_, has_note("\"x\"", "button"));
}

TEST_F(HomeAssistantImport, AClimateBecomesPointsAndAControl) {
    EXPECT_THAT(entity("climates", R"(input_type: input, target_temp_register: 11, scale: 0.1, target_temp_scale: 0.5,
            max_temp: 30, hvac_onoff_register: 12, hvac_on_value: 170, hvac_off_value: 85,
            hvac_mode_register: {address: 13, values: {state_heat: [4, 1], state_cool: 2}},
            hvac_action_register: {address: 14, input_type: input, values: {action_idle: 0, action_heating: 1}},
            fan_mode_register: {address: 15, values: {state_fan_low: 1, state_fan_auto: 0}},
            swing_mode_register: {address: 16, values: {swing_mode_state_off: 0, swing_mode_state_both: 3}})"),
                HasSubstr(R"(
      x_temperature: {input: 10, type: int16, scale: 0.1, unit: °C}
      x_target: {holding: 11, type: int16, scale: 0.5, unit: °C, min: 5, max: 30, writable: true}
      x_power: {holding: 12, map: {85: false, 170: true}, writable: true}
      x_mode: {holding: 13, map: {1: heat, 2: cool, 4: heat}, writable: true, write_map: {2: cool, 4: heat}}
      x_action: {input: 14, map: {0: idle, 1: heating}}
      x_fan: {holding: 15, map: {0: auto, 1: low}, writable: true}
      x_swing: {holding: 16, map: {0: off, 3: both}, writable: true}
    controls:
      x: {type: climate, current: x_temperature, target: x_target, switch: x_power, mode: x_mode, action: x_action,)"));
    EXPECT_THAT(notes_, IsEmpty());
    EXPECT_THAT(
        entity("climates",
               "target_temp_register: 2, hvac_action_register: {address: 3, values: {action_off: 0, action_idle: 0}}"),
        HasSubstr("x_action: {holding: 3, map: {0: idle}}"));
    EXPECT_THAT(entity("climates", "target_temp_register: 2, data_type: float32, swap: word, temperature_unit: F"),
                AllOf(HasSubstr("{holding: 2, type: float32, order: cdab, decimals: 2, unit: °F,"),
                      HasSubstr("fixed_mode: auto")));
    EXPECT_THAT(entity("climates",
                       "target_temp_register: [1, 2, 1, 1, 3, 1, 1], target_temp_write_registers: true, "
                       "hvac_mode_register: {address: 5, write_registers: true, values: {state_heat: 1}}"),
                AllOf(HasSubstr("x_target_heat: {holding: 3,"), HasSubstr("write_function: multiple"),
                      HasSubstr("x: {type: climate, current: x_temperature, mode: x_mode}")));
}

TEST_F(HomeAssistantImport, CoversFansAndLightsBecomeControls) {
    EXPECT_THAT(entity("covers", "device_class: gate"),
                AllOf(HasSubstr("map: {0: closed, 1: open, 2: opening, 3: closing}, writable: true, write_map: {0: "),
                      HasSubstr("x: {type: cover, class: gate, state: x}")));
    EXPECT_THAT(entity("covers", "input_type: coil, state_open: 7"),
                HasSubstr("{coil: 10, map: {0: closed, 1: open},"));
    EXPECT_THAT(entity("covers", "status_register: 4, status_register_type: input, state_open: 2, state_closed: 4"),
                AllOf(HasSubstr("x_command: {holding: 10, map: {2: open, 4: closed}, writable: true, readable: false"),
                      HasSubstr("x_state: {input: 4, map: {2: open, 3: closing, 4: closed}"),
                      HasSubstr("open: {x_command: open}, close: {x_command: closed}, state: x_state}")));
    EXPECT_THAT(entities("lights", "{name: " + std::string(300, 'a') + ", address: 1, color_temp_address: 4}"),
                HasSubstr("a_colour_temperature: {"));
    EXPECT_THAT(entity("fans", "write_type: coil"), HasSubstr("x: {type: fan, switch: x}"));
    EXPECT_THAT(entity("lights", "brightness_address: 3, color_temp_address: 4"),
                AllOf(HasSubstr("x: {type: light, switch: x, brightness: x_brightness}"),
                      HasSubstr("scale: 50, offset: 2000, unit: K")));
}

TEST_F(HomeAssistantImport, AScanIntervalOfZeroDoesNotBecomeFlatOut) {
    EXPECT_THAT(entities("sensors", "{name: a, address: 0, scan_interval: 0}, {name: b, address: 1, scan_interval: 5}"),
                AllOf(HasSubstr("    interval: 5s\n"), HasSubstr("type: int16, interval: 86400s}")));
}

TEST_F(HomeAssistantImport, NumbersMeanWhatTheyMeanInYamlOneOne) {
    for (const auto* ten : {"012", "0xA", "0b1010", "1_0", "'010'", "10.0", "+10"}) {
        EXPECT_THAT(entities("sensors", std::string("{name: x, address: ") + ten + "}"), HasSubstr("holding: 10,"))
            << ten;
    }
    EXPECT_THAT(sensor("scan_interval: 1:30, scale: 1e-3, precision: 09"),
                AllOf(HasSubstr("interval: 90s"), HasSubstr("scale: 0.001}")));
}

TEST_F(HomeAssistantImport, NamesAreUniqueAndTextStaysText) {
    const auto yaml = entities("sensors", R"({name: Außen Tür, address: 0}, {name: aussen-tur, address: 1},
        {name: 温度, address: 2}, {name: "a\n${B}: #", address: 3, unit_of_measurement: "}"}, {name: 'Null', address: 4})");
    EXPECT_THAT(yaml, AllOf(HasSubstr("aussen_tur: {holding: 0"), HasSubstr("aussen_tur_2: {holding: 1"),
                            HasSubstr("sensor_2: {holding: 2, type: int16, name: \"温度\"}"),
                            HasSubstr(R"(unit: "}", name: "a $(B): #"})"), HasSubstr("null_value: {")));
}

TEST_F(HomeAssistantImport, NamesInOtherScriptsAreSpeltOutOrToldApartByAddress) {
    const auto yaml = entities("sensors", R"({name: Температура подачи 1, address: 0}, {name: Θερμοκρασία, address: 1},
        {name: Nhiệt độ nước, address: 2}, {name: Їжак ґанок, address: 3}, {name: 温度 2, address: 4},
        {name: L1 电压, address: 5}, {name: L1 电流, address: 6}, {name: حرارة, address: 7}, {name: ΔT flow, address: 8})");
    for (const auto* point :
         {"temperatura_podachi_1: {holding: 0", "thermokrasia: {holding: 1", "nhiet_do_nuoc: {holding: 2",
          "izhak_ganok: {holding: 3", "sensor_4: {holding: 4", "l1_5: {holding: 5", "l1_6: {holding: 6",
          "sensor_7: {holding: 7", "t_flow: {holding: 8"}) {
        EXPECT_THAT(yaml, HasSubstr(std::string(" ") + point));
    }
    EXPECT_THAT(yaml, AllOf(HasSubstr("\"Температура подачи 1\""), HasSubstr("\"L1 电流\"")));
}

TEST_F(HomeAssistantImport, AFileOfNamedPackagesIsReadByItself) {
    const std::string hub = "{modbus: [{type: tcp, host: localhost, port: 1, sensors: [{name: one, address: 1}]}]}";
    write("packages/meter.yaml", hub);
    for (const auto& text : {"lights: {light: []}\nmeter: " + hub, "name: Home\npackages: {meter: " + hub + "}",
                             std::string("packages: !include_dir_named packages")}) {
        EXPECT_THAT(from_home_assistant(text), HasSubstr("one: {holding: 1")) << text;
    }
}

TEST_F(HomeAssistantImport, EveryMistakeIsReportedWithItsPlace) {
    EXPECT_THAT(entities("sensors", "\n   {name: a, address: 70000},\n   {name: b, data_type: flaot32}"),
                AllOf(refused_at("configuration.yaml:7:23", "0 to 65535"), refused_at("8:4", "address is missing"),
                      refused_at("8:25", "did you mean \"float32\"")));
    EXPECT_THAT(from_home_assistant("light: []"), refused_at("1:1", "no modbus: section"));
    EXPECT_THAT(from_home_assistant("modbus: [3]"), refused_at("1:10", "keys and values"));
}

TEST_F(HomeAssistantImport, IncludesAndPackagesAreFollowedButNotThoseOfOtherSections) {
    write("broken.yaml", "[");
    write("packages/a.yaml", "script: !include ../broken.yaml\nmodbus: !include_dir_list ../hubs\n");
    write("hubs/h.yaml", "{name: p, type: tcp, host: localhost, port: 1, sensors: !include_dir_merge_list ../s}");
    write("s/1.yaml", "[{name: one, address: 1}]");
    write("s/deep/2.yaml", "[!include ../../two.yaml]");
    write("s/.hidden/3.yaml", "[");
    write("s/4.yml", "[");
    write("two.yaml", "{name: two, address: 2}");
    write("main.yaml", "- {name: m, type: tcp, host: localhost, port: 2, sensors: [{name: three, address: 3}]}");
    EXPECT_THAT(
        from_home_assistant("homeassistant: {customize: !include gone.yaml, packages: !include_dir_named packages}\n"
                            "automation: !include broken.yaml\nmodbus: !include main.yaml\n"),
        AllOf(HasSubstr("p_1:"), HasSubstr("one: {"), HasSubstr("two: {"), HasSubstr("three: {")));

    write("merged/a.yaml", "meter: {modbus: !include ../main.yaml}");
    EXPECT_THAT(from_home_assistant("homeassistant: {packages: !include_dir_merge_named merged}"),
                HasSubstr("three: {"));
}

TEST_F(HomeAssistantImport, AMissingOrCircularIncludeIsAnError) {
    EXPECT_THAT(from_home_assistant("modbus: !include gone.yaml"), refused_at("1:9", "gone.yaml"));
    write("a.yaml", "!include a.yaml");
    EXPECT_THAT(from_home_assistant("modbus: !include a.yaml"), refused_at("a.yaml:1:1", "include itself"));
    write("b.yaml", "[!include b.yaml, !include b.yaml]");
    EXPECT_THAT(from_home_assistant("modbus: !include b.yaml"), HasSubstr("include itself"));
}

TEST_F(HomeAssistantImport, TheNearestSecretIsUsedAndNoOtherIsPrinted) {
    write("secrets.yaml", "host: far\nport: 1502\npassword: hunter2\n");
    write("sub/secrets.yaml", "host: localhost\n");
    write("sub/hub.yaml", "{type: tcp, host: !secret host, port: !secret port, sensors: [{name: x, address: 0}]}");
    EXPECT_THAT(from_home_assistant("http: {key: !secret absent}\nmodbus: !include sub/hub.yaml"),
                AllOf(HasSubstr("tcp://localhost:1502"), Not(HasSubstr("hunter2"))));
    EXPECT_THAT(sensor("scale: !secret password"), AllOf(HasSubstr("this secret"), Not(HasSubstr("hunter2"))));
    EXPECT_THAT(sensor("scale: !secret absent"), HasSubstr("\"absent\" is not in secrets.yaml"));
    write("secrets.yaml", "hunter2: a\nhunter2: b\n");
    EXPECT_THAT(sensor("scale: !secret s"), AllOf(refused_at("secrets.yaml:2:1", "YAML"), Not(HasSubstr("hunter2"))));
}

TEST_F(HomeAssistantImport, TooManyPointsAreRefused) {
    std::string list;
    for (int i = 0; i < 6; ++i) list += "{name: x, address: 0, virtual_count: 2000},";
    EXPECT_THAT(entities("binary_sensors", list), HasSubstr("limit of 10000 points"));
}

}  // namespace
}  // namespace rtu2mqtt
