taplobe_library(base)
