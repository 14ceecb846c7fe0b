cmake_minimum_required(VERSION 3.20...4.0)
project(transitopt LANGUAGES CXX)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "The SIMD search needs the vector extensions of GCC or Clang. On Windows, use WSL.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Link-time optimisation could move one kernel's instructions into code that any CPU runs.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
# Without fused multiply-adds, every architecture rounds a cost to the same tick.
add_compile_options(-Wall -Wextra -Wno-psabi -ffp-contract=off)

find_package(Threads REQUIRED)
add_library(core STATIC
  csrc/annealing/forecast.cpp
  csrc/annealing/journey_pool.cpp
  csrc/annealing/moves.cpp
  csrc/annealing/pooled_flows.cpp
  csrc/annealing/pooled_plan.cpp
  csrc/routing/batch_search.cpp
  csrc/routing/dijkstra.cpp
  csrc/routing/dominance.cpp
  csrc/routing/engine.cpp
  csrc/routing/feeder_journeys.cpp
  csrc/routing/graph.cpp
  csrc/routing/loading.cpp
  csrc/routing/needed.cpp
  csrc/routing/router.cpp
  csrc/routing/routes.cpp
  csrc/routing/sweep_network.cpp
  csrc/routing/tracer.cpp
  csrc/strategies/batches.cpp
  csrc/strategies/line_graph.cpp
  csrc/strategies/service.cpp
  csrc/strategies/strategy_set.cpp)
target_include_directories(core PUBLIC csrc)
target_link_libraries(core PUBLIC Threads::Threads)

# The kernels are built for each instruction set, and picked among at run time.
function(add_kernels name real sources)
  add_library(kernels_${name} OBJECT ${sources})
  target_compile_definitions(kernels_${name} PRIVATE
    TRANSITOPT_INSTRUCTIONS=in${name} TRANSITOPT_REAL=${real}
    TRANSITOPT_KERNEL=k${name}Kernel TRANSITOPT_STRATEGIES=k${name}Strategies)
  target_compile_options(kernels_${name} PRIVATE ${ARGN})
  target_include_directories(kernels_${name} PRIVATE csrc)
  target_sources(core PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()

set(kernels csrc/routing/kernel.cpp csrc/strategies/strategy_kernel.cpp)
add_kernels(Double double csrc/strategies/strategy_kernel.cpp)
add_kernels(Portable float "${kernels}")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  add_kernels(Avx2 float "${kernels}" -mavx2)
  add_kernels(Avx512 float "${kernels}" -mavx512f)
  target_compile_definitions(core PRIVATE TRANSITOPT_X86_KERNELS)
endif()

option(TRANSITOPT_NATIVE_TESTS "Build the core's own test program in place of the extension" OFF)
if(TRANSITOPT_NATIVE_TESTS)
  add_executable(exercise_core tests/native/exercise_core.cpp)
  target_link_libraries(exercise_core PRIVATE core)
else()
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  pybind11_add_module(_core
    csrc/bindings/annealing.cpp
    csrc/bindings/module.cpp
    csrc/bindings/routing.cpp
    csrc/bindings/strategies.cpp)
  target_link_libraries(_core PRIVATE core)
  install(TARGETS _core DESTINATION transitopt)
endif()
