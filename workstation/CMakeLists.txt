taplobe_library(workstation)
target_link_libraries(taplobe_workstation
  PUBLIC taplobe::storage
  PRIVATE Boost::headers CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(version.cpp PROPERTIES
  COMPILE_DEFINITIONS TAPLOBE_VERSION="${PROJECT_VERSION}")
# These files only glue large header libraries together; optimising them costs minutes and gains nothing.
file(GLOB glue CONFIGURE_DEPENDS cli/*.cpp server/*.cpp)
set_source_files_properties(${glue} PROPERTIES COMPILE_OPTIONS -Og)
include(web/bundle.cmake OPTIONAL)

add_executable(taplobe cli/main.cpp)
target_link_libraries(taplobe PRIVATE taplobe::workstation)
set_target_properties(taplobe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
