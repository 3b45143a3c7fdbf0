taplobe_library(workstation)
target_link_libraries(taplobe_workstation
  PUBLIC taplobe::storage
  PRIVATE Boost::headers CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(version.cpp PROPERTIES
  COMPILE_DEFINITIONS TAPLOBE_VERSION="${PROJECT_VERSION}")
# Nothing here is numerical: optimising it fully costs minutes and gains nothing.
target_compile_options(taplobe_workstation PRIVATE -O1)
include(web/bundle.cmake)

add_executable(taplobe cli/main.cpp)
target_link_libraries(taplobe PRIVATE taplobe::workstation)
set_target_properties(taplobe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(library/install.cmake)
