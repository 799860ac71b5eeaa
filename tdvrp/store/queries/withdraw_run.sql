DELETE FROM tdvrp.runs WHERE id = :id RETURNING id
