description: Kostal Plenticore or Piko IQ inverter (enable Modbus TCP; port 1502, address 71)
manufacturer: Kostal
product: Plenticore
sources:
  - Kostal, PIKO IQ/PLENTICORE interface description, MODBUS (TCP) and SunSpec, revision 2.7
  - https://github.com/nymea/nymea-plugins-modbus
  - https://github.com/openWB/core
  - https://github.com/evcc-io/evcc
  - https://github.com/kilianknoll/kostal-modbusquery
# The map has holes.
defaults: {max_gap: 0}

options:
  word_order:
    choices: [cdab, abcd]
    default: cdab
    description: The inverter's "byte order" setting; cdab is little-endian, as it leaves the factory
  meter:
    choices: [grid, home, none]
    default: grid
    assumed: The installer chose the sensor's position; 1 is `home` and 2 is `grid`. Only at the grid does it give `grid_power`.
  battery: {type: boolean, default: true, description: A battery is connected}
  extended: {type: boolean, default: false, description: "Adds phases, strings and the shares of the home's consumption"}
  control:
    type: boolean
    default: false
    description: Makes the limits writable; for the battery, the installer must enable external control by Modbus

valid:
  - if: byte_order == (word_order == 'abcd')
    else: the inverter is set to the other byte order; change the option word_order
    separate: true

x-float: &float {type: float32, order: "{word_order}"}
x-power: &power {<<: *float, decimals: 0, unit: W}
x-energy: &energy {<<: *float, scale: 0.001, decimals: 3, unit: kWh, counter: true}
# An inverter that is waking may send zeros.
x-total: &total {<<: *energy, min: 0.001}
x-fitted: &fitted {valid: [{if: battery_type != 0, else: the inverter has no battery, separate: true}]}
x-setting: &setting {<<: *float, writable: true, interval: 1min}

points:
  byte_order: {holding: 5, hidden: true, simulate: word_order == 'abcd'}
  status:
    holding: 56
    type: uint32
    order: "{word_order}"
    map:
      {0: off, 1: initializing, 2: measuring_insulation, 3: checking_grid, 4: starting, 6: feeding_in, 7: throttled,
       8: switched_off_externally, 9: updating, 10: standby, 11: synchronizing, 12: prechecking_grid, 13: grid_switched_off,
       14: overheating, 15: shut_down, 16: improper_dc_voltage, 17: esb, 18: unknown}
    simulate: 6
  load_from_battery: {<<: *power, holding: 106, hidden: true, simulate: 0}
  load_from_grid: {<<: *power, holding: 108, hidden: true, simulate: 0}
  load_from_pv: {<<: *power, holding: 116, hidden: true, simulate: 1200}
  load_power: {formula: load_from_battery + load_from_grid + load_from_pv, unit: W}
  load_energy_from_grid: {<<: *total, holding: 112, simulate: 3100000}
  load_energy: {<<: *total, holding: 118, simulate: 7400000 + t / 3}
  frequency: {<<: *float, holding: 152, decimals: 2, unit: Hz}
  power: {<<: *power, holding: 172, simulate: 3000 + 500 * sin(t / 60)}
  output_energy: {<<: *total, holding: 320, description: The total yield, simulate: 9500000 + t}
  output_energy_today: {<<: *energy, holding: 322, simulate: 8200 + t}
  pv_energy: {<<: *total, holding: 1056, simulate: 9900000 + t}
  pv_power: {<<: *power, holding: 1066, simulate: 3900 + 500 * sin(t / 60)}
  product_mark: {holding: 768, type: uint32, hidden: true, simulate: 0x504C454E}

variants:
  - when: meter == 'grid'
    points:
      grid_power: {<<: *power, holding: 252, simulate: -1800 - 500 * sin(t / 60)}
  - when: battery
    points:
      battery_type: {holding: 588, hidden: true, simulate: 4}
      battery_current: {<<: [*float, *fitted], holding: 200, decimals: 2, unit: A, simulate: -2}
      battery_temperature: {<<: [*float, *fitted], holding: 214, decimals: 1, unit: °C}
      battery_voltage: {<<: [*float, *fitted], holding: 216, decimals: 1, unit: V, simulate: 400}
      battery_level: {<<: *fitted, holding: 514, unit: "%", class: battery, max: 100, simulate: 64}
      battery_power: {<<: *fitted, holding: 582, type: int16, unit: W, simulate: -800}
      charge_energy: {<<: [*total, *fitted], holding: 1046, simulate: 1350000 + t / 4}
      discharge_energy: {<<: [*total, *fitted], holding: 1048, simulate: 1200000}
  - when: extended
    points:
      load_from_battery: {hidden: false}
      load_from_grid: {hidden: false}
      load_from_pv: {hidden: false}
      load_energy_from_battery: {<<: *total, holding: 110, simulate: 1200000}
      load_energy_from_pv: {<<: *total, holding: 114, simulate: 3100000 + t / 3}
      "current_l{n}": {<<: *float, for: 1-3, holding: 148 + 6 * n, decimals: 2, unit: A}
      "power_l{n}": {<<: *power, for: 1-3, holding: 150 + 6 * n}
      "voltage_l{n}": {<<: *float, for: 1-3, holding: 152 + 6 * n, decimals: 1, unit: V}
      "pv_power_{n}": {<<: *power, for: 1-3, holding: 250 + 10 * n}
      "pv_voltage_{n}": {<<: *float, for: 1-3, holding: 256 + 10 * n, decimals: 1, unit: V}
      serial_number: {holding: 14, type: string, length: 8, interval: 1h, diagnostic: true}
  - when: extended && battery
    points:
      battery_cycles: {<<: [*float, *fitted], holding: 194, interval: 1min, simulate: 212}
  - when: control
    points:
      power_limit: {holding: 533, unit: "%", class: none, min: 1, max: 100, writable: true, readable: false, description: Lost at a restart}
  - when: control && battery
    points:
      battery_power_setpoint:
        {<<: *setting, holding: 1034, unit: W, simulate: 0, description: Positive discharges; lapses after the inverter's timeout}
      charge_power_limit: {<<: *setting, holding: 1038, unit: W, min: 0, simulate: 5000}
      discharge_power_limit: {<<: *setting, holding: 1040, unit: W, min: 0, simulate: 5000}
      min_battery_level: {<<: *setting, holding: 1042, unit: "%", class: none, min: 0, max: 100, simulate: 5}
      max_battery_level: {<<: *setting, holding: 1044, unit: "%", class: none, min: 0, max: 100, simulate: 100}

identify:
  # The "PLEN" of the product's name, and the byte order.
  - steps:
      - &name {holding: 768, type: uint32, expect: raw == 0x504C454E}
      - {holding: 5, expect: raw == 0}
  - {options: {word_order: abcd}, steps: [*name, {holding: 5, expect: raw == 1}]}

# Worked out from the interface description.
examples:
  - address: 71
    holding:
      56: 0006 0000
      106: 0000 42C8 0000 41A0
      116: 0000 43FA
      200: 0000 4020
      252: 8000 C4BB
      514: 0040
      582: 03E8
      588: 0004
      1056: 2400 4974
      1066: 0000 44FA
    values:
      {status: feeding_in, load_power: 620, grid_power: -1500, battery_current: 2.5, battery_power: 1000, battery_level: 64,
       pv_energy: 1000, pv_power: 2000}
  - options: {word_order: abcd}
    holding: {5: 0001, 56: 0000 0006, 1066: 44FA 0000}
    values: {status: feeding_in, pv_power: 2000, battery_level: null}
  - {holding: {5: 0001, 1066: 44FA 0000}, values: {pv_power: null}}
  - holding: {320: 0000 0000 0000 0000, 1056: 0000 0000}
    values: {output_energy: null, output_energy_today: 0, pv_energy: null}
  - options: {control: true}
    set: {discharge_power_limit: 2000}
    holding: {1040: 0000 44FA}
    frames: [01 10 04 10 00 02 04 00 00 44 FA 73 20 -> 01 10 04 10 00 02 41 3D]
