sources = files(
)
uses = [problem]
parts += static_library('common', sources, dependencies: uses, kwargs: part)
common = declare_dependency(include_directories: '.', dependencies: uses)
