taplobe_library(stability)
target_link_libraries(taplobe_stability PUBLIC taplobe::fitting PRIVATE Eigen3::Eigen)

# The exact method's inner loops: no errno from sqrt and no checks for infinities in complex
# products, so that they vectorise. The instruction set is chosen at run time (lanes.h).
file(GLOB_RECURSE exact_sources CONFIGURE_DEPENDS exact/*.cpp)
set_source_files_properties(${exact_sources} PROPERTIES COMPILE_OPTIONS
  "-fno-math-errno;-ffp-contract=fast;-Wno-psabi;$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>")
set_property(SOURCE exact/eigenvalues/arnoldi.cpp exact/eigenvalues/hessenberg.cpp
                    exact/collocation/green.cpp
             APPEND PROPERTY COMPILE_OPTIONS -O3)

# The same for the simulation, which follows several directions of feed in the lanes of a vector.
set_source_files_properties(simulation/follower.cpp PROPERTIES COMPILE_OPTIONS
  "-ffp-contract=fast;-fno-tree-slp-vectorize;-Wno-psabi")
