cmake_minimum_required(VERSION 3.18...4.0)
project(mv_backend LANGUAGES CXX)

option(MV_WERROR "Treat compiler warnings as errors" OFF)
option(MV_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

function(add_kernels folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  set(target _${folder})
  nanobind_add_module(${target} NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN mv_backend ${sources})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE Threads::Threads)
  if(MSVC)
    # Without /permissive-, MSVC parses lambdas and templates by rules of its own.
    target_compile_options(${target} PRIVATE /W3 /fp:precise /permissive- /utf-8 $<$<BOOL:${MV_WERROR}>:/WX>)
  else()
    # A fused multiply-add would round a distance differently from one machine to the next.
    target_compile_options(${target} PRIVATE -Wall -Wextra -ffp-contract=off -fno-math-errno
                                             $<$<BOOL:${MV_WERROR}>:-Werror>)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
    target_compile_options(${target} PRIVATE -Wno-psabi)  # Notes that gcc 9 passed a std::pair otherwise.
  endif()
  if(MV_SANITIZE)
    target_compile_options(${target} PRIVATE -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS MV_SANITIZE)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
  install(TARGETS ${target} LIBRARY DESTINATION mv_backend/kernels)
endfunction()

# The folder `x` becomes the module `_x`. The stubs `_x.pyi` give the list, so a missing folder fails the build.
file(GLOB stubs CONFIGURE_DEPENDS _*.pyi)
foreach(stub ${stubs})
  get_filename_component(module ${stub} NAME_WE)
  string(SUBSTRING ${module} 1 -1 folder)
  add_kernels(${folder})
endforeach()
target_link_libraries(_engine PRIVATE Threads::Threads)
# A batch of alpha complexes is reduced where it is triangulated.
target_sources(_delaunay PRIVATE engine/reduce/pairing.cpp)
