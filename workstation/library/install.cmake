# What `cmake --install` and the Debian package hold.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Everything behind library/taplobe.h is linked in and hidden, so a user's project needs none of our
# dependencies' headers.
add_library(taplobe_shared SHARED library/taplobe.cpp)
target_link_libraries(taplobe_shared PRIVATE taplobe::workstation)
target_link_options(taplobe_shared PRIVATE -Wl,--exclude-libs,ALL)
target_compile_features(taplobe_shared INTERFACE cxx_std_17)
set_target_properties(taplobe_shared PROPERTIES
  OUTPUT_NAME taplobe EXPORT_NAME taplobe VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

install(TARGETS taplobe)
install(TARGETS taplobe_shared EXPORT taplobe INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES library/taplobe.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/taplobe)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/taplobe)
install(EXPORT taplobe NAMESPACE taplobe:: FILE taplobeConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(taplobeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/taplobeConfigVersion.cmake DESTINATION ${package_folder})

install(DIRECTORY ${PROJECT_SOURCE_DIR}/config DESTINATION ${CMAKE_INSTALL_DATADIR}/taplobe)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(completion ${CMAKE_CURRENT_BINARY_DIR}/completion.bash)
add_custom_command(OUTPUT ${completion} DEPENDS taplobe COMMAND taplobe completion > ${completion})
add_custom_target(completion ALL DEPENDS ${completion})
install(FILES ${completion} RENAME taplobe DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The taplobe maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "Tap testing of machine tools: compliance, modes, stability lobes and checks of real cuts.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
string(REGEX MATCH "^[0-9]+" ffmpeg_major ${libavformat_VERSION})
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libavformat${ffmpeg_major})
include(CPack)
