sources = files(
)
uses = [base]
parts += static_library('output', sources, dependencies: uses, kwargs: part)
output = declare_dependency(include_directories: '.', dependencies: uses)
