#version 330 core

// x and y are pixels from the top left; z is nearness, from 0 to 1.
layout(location = 0) in vec3 place;
layout(location = 1) in vec3 point_normal;
layout(location = 2) in vec3 point_albedo;
layout(location = 3) in vec2 point_finish;

uniform vec2 size;

out vec3 normal;
out vec3 albedo;
out vec2 finish;

void main() {
    normal = point_normal;
    albedo = point_albedo;
    finish = point_finish;
    // The picture is drawn upside down, so that its rows are read back top first.
    gl_Position = vec4(2.0 * place.xy / size - 1.0, 1.0 - 2.0 * place.z, 1.0);
}
