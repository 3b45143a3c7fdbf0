# `cmake --build build --target fuzzers` makes build/tests/fuzz/fuzz_NAME for each parser. libFuzzer
# needs clang, so the parsers are compiled again, with sanitizers, by commands of their own.

# Lets the ordinary compiler and the linter see the targets.
add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL fuzz/parsers_fuzz.cpp)
target_link_libraries(fuzz_sources PRIVATE taplobe::storage)

find_program(TAPLOBE_CLANG NAMES clang++-19 clang++)
if(NOT TAPLOBE_CLANG)
  return()
endif()

set(fuzz_folder ${CMAKE_CURRENT_BINARY_DIR}/fuzz)
set(fuzz_flags -std=c++20 -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fno-sanitize-recover=all
               -fsanitize=fuzzer,address,undefined ${libavformat_CFLAGS})
set(fuzz_objects)

# Compiles the sources that the patterns match as one unit, which is several times quicker.
function(taplobe_fuzz_unit name)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
  file(GLOB sources ${ARGN})
  list(TRANSFORM sources REPLACE ".+" "#include \"\\0\"\n")
  string(JOIN "" includes ${sources})
  set(unit ${fuzz_folder}/${name})
  file(CONFIGURE OUTPUT ${unit}.cpp CONTENT "${includes}")
  add_custom_command(OUTPUT ${unit}.o DEPENDS ${unit}.cpp DEPFILE ${unit}.d VERBATIM
    COMMAND ${TAPLOBE_CLANG} ${fuzz_flags} -I${PROJECT_SOURCE_DIR} -MD -MF ${unit}.d
            -c ${unit}.cpp -o ${unit}.o)
  set(fuzz_objects ${fuzz_objects} ${unit}.o PARENT_SCOPE)
endfunction()

taplobe_fuzz_unit(base base/*.cpp)
taplobe_fuzz_unit(signals drivers/digiducer.cpp acquisition/recording.cpp acquisition/rig.cpp
                  acquisition/spectra/channel_layout.cpp)
taplobe_fuzz_unit(text storage/text/*.cpp)
taplobe_fuzz_unit(sheet storage/formats/sheet/*.cpp)
taplobe_fuzz_unit(uff storage/formats/uff/*.cpp)
taplobe_fuzz_unit(formats storage/formats/analyser_text.cpp storage/formats/delimited.cpp
                  storage/formats/compressed_sound.cpp storage/formats/ffmpeg.cpp
                  storage/formats/lvm.cpp storage/formats/wav.cpp storage/formats/mat/*.cpp tests/fuzz/*.cpp)

set(fuzz_links)
foreach(parser columns decode lvm mat named pulse sound table uff wav xlsx)
  list(APPEND fuzz_links COMMAND ${CMAKE_COMMAND} -E create_symlink parsers fuzz_${parser})
endforeach()
add_custom_command(OUTPUT ${fuzz_folder}/parsers DEPENDS ${fuzz_objects}
  WORKING_DIRECTORY ${fuzz_folder} VERBATIM
  COMMAND ${TAPLOBE_CLANG} ${fuzz_flags} ${fuzz_objects} -o parsers -lfmt -lpugixml -lz
          ${libzip_LDFLAGS} ${matio_LDFLAGS} ${sndfile_LDFLAGS}
  ${fuzz_links})
add_custom_target(fuzzers DEPENDS ${fuzz_folder}/parsers)
