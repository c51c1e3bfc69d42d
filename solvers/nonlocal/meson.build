sources = files(
)
uses = [common]
parts += static_library('nonlocal', sources, dependencies: uses, kwargs: part)
nonlocal = declare_dependency(include_directories: '.', dependencies: uses)
