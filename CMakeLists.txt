cmake_minimum_required(VERSION 3.25)
project(rtu2mqtt VERSION 0.2.0 DESCRIPTION "Modbus RTU to MQTT gateway" LANGUAGES CXX)

option(RTU2MQTT_TESTS "Build the tests and the benchmark's baseline" OFF)
option(RTU2MQTT_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
set(RTU2MQTT_SANITIZE "" CACHE STRING "What to pass to -fsanitize=")

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Parts.cmake)

add_subdirectory(core)
add_subdirectory(adapters)
add_subdirectory(config)
add_subdirectory(daemon)
include(cmake/Packaging.cmake)

if(RTU2MQTT_TESTS)
    enable_testing()
    add_subdirectory(tests)
    if(NOT RTU2MQTT_FUZZ AND NOT CMAKE_CROSSCOMPILING)
        add_subdirectory(bench)
    endif()
endif()
