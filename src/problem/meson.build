sources = files(
)
uses = [geometry]
parts += static_library('problem', sources, dependencies: uses, kwargs: part)
problem = declare_dependency(include_directories: '.', dependencies: uses)
