taplobe_library(fitting)
target_link_libraries(taplobe_fitting PUBLIC taplobe::acquisition PRIVATE Ceres::ceres Eigen3::Eigen)

# The search's loops over lines are sums, which vectorise only if they may be reordered. Checks for
# infinities and NaNs are kept. The instruction set is chosen at run time (base/vectorised.h).
file(GLOB search_sources CONFIGURE_DEPENDS search/*.cpp)
set_source_files_properties(${search_sources} PROPERTIES COMPILE_OPTIONS
  "-O3;-fno-math-errno;-ffp-contract=fast;-fassociative-math;-fno-signed-zeros;-fno-trapping-math;$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>")
