# Each folder uses only those before it.
foreach(folder dsp sound analysis engine nodes audio control net app)
  add_subdirectory(${folder})
endforeach()
