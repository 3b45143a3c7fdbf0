pkg_check_modules(alsa REQUIRED IMPORTED_TARGET alsa)
pkg_check_modules(libpulse REQUIRED IMPORTED_TARGET libpulse)

taplobe_library(drivers)
# The kernel's header for terminals clashes with the C library's.
set_source_files_properties(transport/baud_rate.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(taplobe_drivers
  PUBLIC taplobe::base
  PRIVATE Boost::headers Eigen3::Eigen PkgConfig::alsa PkgConfig::libpulse)
