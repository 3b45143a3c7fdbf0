pkg_check_modules(alsa REQUIRED IMPORTED_TARGET alsa)

taplobe_library(drivers)
target_link_libraries(taplobe_drivers
  PUBLIC taplobe::base
  PRIVATE Boost::headers Eigen3::Eigen PkgConfig::alsa PkgConfig::rtaudio)
