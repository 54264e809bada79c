using System.Text.Json;
using Restow.Contracts;

namespace Restow.Store.Outbox;

internal sealed class OutboxMessage
{
    public long Id { get; private set; }

    public required string Queue { get; init; }

    public required string Type { get; init; }

    public required string Body { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    /// <summary>Why it can never be sent. Such a row stays for a person to read, and the relay passes over it.</summary>
    public string? SetAsideBecause { get; set; }

    public static OutboxMessage For(string queue, object message, DateTimeOffset now) => new()
    {
        Queue = queue,
        Type = message.GetType().FullName!,
        Body = JsonSerializer.Serialize(message, RestowJson.Options),
        CreatedAt = now,
    };

    /// <exception cref="JsonException">The row holds no message that this version knows.</exception>
    public object Open()
    {
        var type = typeof(RestowJson).Assembly.GetType(Type) ?? throw new JsonException($"{Type} is not a known message.");
        return JsonSerializer.Deserialize(Body, type, RestowJson.Options) ?? throw new JsonException("The body is null.");
    }
}
