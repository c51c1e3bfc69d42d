sources = files(
)
uses = [common]
parts += static_library('local', sources, dependencies: uses, kwargs: part)
local = declare_dependency(include_directories: '.', dependencies: uses)
