# Builds the native engine. pip runs this; if it fails, the package is installed without the engine.
cmake_minimum_required(VERSION 3.18...3.30)
project(jaxparse LANGUAGES CXX)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS jaxparse/engines/native/src/module.cpp)
target_compile_features(_core PRIVATE cxx_std_17)
target_link_libraries(_core PRIVATE Threads::Threads)
if(NOT MSVC)
  # A fused multiply and add would round differently from one machine to the next.
  target_compile_options(_core PRIVATE -ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wconversion)
endif()

option(JAXPARSE_WERROR "Treat warnings as errors" OFF)
if(JAXPARSE_WERROR)
  target_compile_options(_core PRIVATE -Werror)
endif()

install(TARGETS _core LIBRARY DESTINATION jaxparse/engines/native)
