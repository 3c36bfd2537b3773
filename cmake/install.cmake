# The program finds its files in share/spurcast, beside itself in a build and beside bin when installed.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/spurcast)
foreach(folder configs slurm postprocess)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/spurcast/${folder} SYMBOLIC)
endforeach()

# A site's modules put libraries where the loader does not look.
set_target_properties(spurcast PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS spurcast DESTINATION bin)
install(DIRECTORY configs slurm postprocess DESTINATION share/spurcast
        PATTERN __pycache__ EXCLUDE PATTERN results EXCLUDE PATTERN *.egg-info EXCLUDE)
install(DIRECTORY docs DESTINATION share/doc/spurcast)
install(FILES README.md LICENSE DESTINATION share/doc/spurcast)
# With the prefix /usr, this lets Debian's Python import the package.
file(WRITE ${PROJECT_BINARY_DIR}/spurcast.pth "../../../share/spurcast/postprocess\n")
install(FILES ${PROJECT_BINARY_DIR}/spurcast.pth DESTINATION lib/python3/dist-packages)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The spurcast maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3, python3-h5py, python3-numpy, python3-matplotlib")
# The program does not link a PETSc that it loads, so dpkg-shlibdeps cannot know of it.
if(petsc_soname)
  execute_process(COMMAND dpkg-query --search ${petsc_file} OUTPUT_VARIABLE petsc_owner ERROR_QUIET)
  if(petsc_owner MATCHES "^[^:]+")
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", ${CMAKE_MATCH_0}")
  endif()
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "slurm-client, ngspice, paraview")
include(CPack)
