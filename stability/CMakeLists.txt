taplobe_library(stability)
target_link_libraries(taplobe_stability PUBLIC taplobe::fitting PRIVATE Eigen3::Eigen)
