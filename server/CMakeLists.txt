# Each folder uses only those before it.
foreach(folder dsp sound analysis engine nodes)
  add_subdirectory(${folder})
endforeach()
