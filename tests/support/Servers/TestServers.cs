namespace Restow.Testing;

/// <summary>
/// The servers that the tests of one process share. Each starts when it is first asked for, unless RESTOW_TEST_POSTGRES,
/// RESTOW_TEST_RABBITMQ (RESTOW_TEST_RABBITMQ_API: its management address) or RESTOW_TEST_KUBECONFIG names one.
/// </summary>
internal static class TestServers
{
    private static readonly Lazy<Task<PostgresServer>> _postgres = Shared(async () =>
        Setting(PostgresServer.Variable) is { } given ? PostgresServer.At(given) : await PostgresServer.StartAsync());

    private static readonly Lazy<Task<RabbitMqServer>> _rabbitMq = Shared(async () =>
        Setting(RabbitMqServer.Variable) is { } given
            ? RabbitMqServer.At(new Uri(given), Setting($"{RabbitMqServer.Variable}_API") is { } api ? new Uri(api) : null)
            : await RabbitMqServer.StartAsync());

    private static readonly Lazy<Task<KubernetesServer>> _kubernetes =
        Shared(() => KubernetesServer.StartAsync(Setting(KubernetesServer.Variable)!));

    /// <returns>Null if the tests have no real control plane, and so run on the simulator.</returns>
    public static async Task<string?> KubeconfigAsync() => Setting("RESTOW_TEST_KUBECONFIG")
        ?? (Setting(KubernetesServer.Variable) is null ? null : (await _kubernetes.Value).Kubeconfig);

    /// <inheritdoc cref="PostgresServer.NewDatabaseAsync"/>
    public static async Task<string> NewDatabaseAsync() => await (await _postgres.Value).NewDatabaseAsync();

    /// <inheritdoc cref="RabbitMqServer.NewVirtualHostAsync"/>
    public static async Task<Uri> NewVirtualHostAsync() => await (await _rabbitMq.Value).NewVirtualHostAsync();

    /// <inheritdoc cref="RabbitMqServer.Management"/>
    public static async Task<HttpClient> RabbitMqManagementAsync() => (await _rabbitMq.Value).Management;

    private static Lazy<Task<T>> Shared<T>(Func<Task<T>> start)
        where T : IAsyncDisposable => new(() => Task.Run(async () =>
        {
            var server = await start();
            AppDomain.CurrentDomain.ProcessExit += (_, _) => server.DisposeAsync().AsTask().Wait();
            return server;
        }));

    private static string? Setting(string variable) => Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null;
}
