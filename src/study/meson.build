sources = files(
)
uses = [problem]
parts += static_library('study', sources, dependencies: uses, kwargs: part)
study = declare_dependency(include_directories: '.', dependencies: uses)
