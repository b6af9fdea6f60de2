#version 330 core

// The same light as `shade` in the arm's lighting.py, which also holds the numbers.
uniform vec3 key, halfway, key_colour, wrap, sky, ground, rim, rim_colour;

in vec3 normal;
in vec3 albedo;
in vec2 finish;  // Openness to the sky, and gloss.

out vec4 colour;

void main() {
    vec3 n = normalize(normal);
    float seen = finish.x;
    vec3 direct = max((dot(n, key) + wrap) / (1.0 + wrap), 0.0) * key_colour;
    vec3 ambient = mix(ground, sky, 0.5 + 0.5 * n.y);
    vec3 tinted = seen + (1.0 - seen) * albedo * 0.35;
    float sheen = finish.y * pow(max(dot(n, halfway), 0.0001), 16.0);
    float edge = max(dot(n, rim), 0.0) * (1.0 - abs(n.z));
    vec3 light = albedo * (direct + ambient) * tinted + (sheen + edge * rim_colour) * seen;
    colour = vec4(sqrt(clamp(light, 0.0, 1.0)), 1.0);
}
