sources = files(
)
uses = [local, nonlocal]
parts += static_library('hybrid', sources, dependencies: uses, kwargs: part)
hybrid = declare_dependency(include_directories: '.', dependencies: uses)
