POSITION = "crack_field.position"
