sources = files(
)
uses = [problem]
parts += static_library('external', sources, dependencies: uses, kwargs: part)
external = declare_dependency(include_directories: '.', dependencies: uses)
