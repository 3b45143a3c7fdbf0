taplobe_library(acquisition)
target_link_libraries(taplobe_acquisition PUBLIC taplobe::drivers PRIVATE PkgConfig::fftw3)
