taplobe_library(fitting)
target_link_libraries(taplobe_fitting PUBLIC taplobe::acquisition PRIVATE Ceres::ceres Eigen3::Eigen)
