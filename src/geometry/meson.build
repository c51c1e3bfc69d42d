sources = files(
)
uses = [base]
parts += static_library('geometry', sources, dependencies: uses, kwargs: part)
geometry = declare_dependency(include_directories: '.', dependencies: uses)
